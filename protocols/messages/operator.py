"""What operators and the manager say to each other. This is public: see docs/protocol.md. Times are in units."""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Raw

from ...shop.errors import TryLater
from .content import Content

NOTHING = Raw(b"null")


FLOOR_EVENTS = ("breakdown", "repair", "start", "done", "remaining", "scrap", "rework", "undo")
"""The types of event that tell what has happened on the floor. They go ahead of all others."""

MOST_WAITING = 1000
"""Reports from the floor that may wait to be recorded, and as many other events."""


def too_many_events() -> TryLater:
    text = f"{MOST_WAITING:,} events wait to be recorded, which is the limit. The event is refused."
    return TryLater(text, "busy", retry_after=2)


class Submit(Content, frozen=True, tag="event"):
    """An event as in a scenario. The envelope's id is its key: under one key, an event is applied once.

    It is recorded under the name of its `sender`, or else under that of the operator's account.
    """

    performative = "request"
    event: Raw
    sender: Annotated[str, Meta(min_length=1, max_length=200)] | None = None


class Accepted(Content, frozen=True, tag="accept"):
    """The event is recorded and applied. A slow cost is not worth waiting for. `counts` are a sync's."""

    performative = "agree"
    text: str
    at: Decimal
    before: Decimal
    cost_follows: bool
    cost_is_slow: bool = False
    counts: dict[str, int] | None = None
    can_be_undone: bool = False


class Rejected(Content, frozen=True, tag="reject"):
    """Nothing has changed. `invalid`: the event is wrong in itself, and not just at this moment.

    With a `reason`, nothing is wrong with the event, and it may be sent again in `retry_after` seconds.
    """

    performative = "refuse"
    text: str
    invalid: bool = False
    reason: Literal["busy", "disk"] | None = None
    retry_after: int | None = None


class Cost(Content, frozen=True):
    """The planned makespan before the event, and after the plan that it led to."""

    text: str
    before: Decimal
    after: Decimal


class Question(Content, frozen=True):
    """It changes nothing."""

    performative = "query-ref"
    protocol = "fipa-query"


class AskStatus(Question, frozen=True, tag="status"):
    """With `brief`, the answer leaves out the history."""

    brief: bool = False


class AskShop(Question, frozen=True, tag="shop"):
    """The answer is a scenario without jobs or events."""


class AskResult(Question, frozen=True, tag="x-result"):
    """Not public: the status in flowshop's own terms, from which `flowshop status` draws charts."""


class AskPreview(Question, frozen=True, tag="preview"):
    event: Raw = NOTHING
    strategies: tuple[str, ...] = ()


class CancelQuestion(Content, frozen=True, tag="cancel"):
    """The preview that was asked for under this id is no longer wanted."""

    performative = "cancel"
    protocol = "fipa-query"
    question: str


class Reply(Content, frozen=True, tag="answer"):
    protocol = "fipa-query"
    value: Raw


class Cue(Content, frozen=True):
    """Not public. Manager to the operator that plays the scenario: the time of this event has come."""

    number: int
