"""What the dashboard needs of a live shop."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Protocol

from ..journal.folder import StateFolder
from ..protocols.state.status import Status
from ..protocols.state.views import AgentView, Answer, Fact, Live, Preview
from ..shop.events import Event
from ..shop.model import Shop


class ShopAccess(Protocol):
    """Every method is called on the shop's event loop. Events are JSON objects as in a scenario, without `at`."""

    @property
    def folder(self) -> StateFolder: ...

    @property
    def shop(self) -> Shop:
        """Events may replace it, with more machines or other hours."""

    @property
    def version(self) -> int:
        """Grows whenever `live` or `facts` would give something new, the clock's reading aside."""

    async def changed(self, version: int) -> None:
        """Return once the version is past this one."""

    def live(self) -> Live:
        """Costs as much as the work in progress."""

    def facts(self, after: int, limit: int) -> list[tuple[int, Fact]]:
        """History in order, each line with its serial number, from the one past `after` on. The first is 1."""

    def status(self) -> Callable[[], Status]:
        """The work that makes the status as of this call. It costs as much as the history, and may run in a thread."""

    def agent(self, kind: Literal["job", "machine"], name: str) -> AgentView | None:
        """None if there is no such agent."""

    def event(self, id: str) -> Event | None:
        """The recorded event with this id."""

    async def send(self, event: dict[str, Any], key: str, sender: str | None = None) -> Answer:
        """Through the operator agent; the same key is applied once. Raises TryLater, or RunError if no answer came."""

    async def preview(self, event: dict[str, Any] | None, strategies: Sequence[str]) -> list[Preview]:
        """One for each strategy, or for the one in force. Raises Refused or InputError. Cancelling stops the work."""

    async def pace(self, *, paused: bool | None = None, speed: float | None = None) -> None:
        """Raises Refused on the real clock, and InputError for a speed that is not above 0."""
