"""The machine agents that users run in processes of their own: which are here, and what they may report."""

from collections.abc import Callable, Iterator

import msgspec
from msgspec import Raw, Struct

from ....shop.errors import some_of
from ...messages.addresses import own_machine_address
from ...messages.hosting import Presence, TurnedAway
from ...roles.base import Role
from ...state.blackboard import Blackboard
from ...state.entries import HandedOver
from ..agent_directory import PATIENCE

_REPORTS = "start", "done", "remaining", "breakdown", "repair"


class _Report(Struct):
    type: str
    machine: str


class OwnAgents:
    """`present` has the latest word of each agent that is here, by its machine.

    `changed` is called with a machine's name when its agent comes, goes or starts again.
    """

    def __init__(self, manager: Role, board: Callable[[], Blackboard], changed: Callable[[str], None]) -> None:
        self.present: dict[str, Presence] = {}
        self._manager, self._board, self._changed = manager, board, changed
        self._silence: dict[str, int] = {}
        self._ended_lives: dict[str, str] = {}
        self._handed_back: set[str] = set()
        self._machines: dict[str, str] = {}

    @property
    def away(self) -> frozenset[str]:
        """The machines that wait for their own agent to come back."""
        return frozenset(name for name in self._board().own_agents if name not in self.present)

    def hand_overs(self) -> Iterator[HandedOver]:
        """What has yet to be recorded."""
        taken = self._board().own_agents
        yield from (HandedOver(name, True) for name in self.present if name not in taken)
        yield from (HandedOver(name, False) for name in taken if name in self._handed_back)

    def machine_of(self, address: str) -> str | None:
        if len(self._machines) != len(self._board().machines):
            self._machines = {own_machine_address(name): name for name in self._board().machines}
        return self._machines.get(address)

    def why_not(self, sender: str, event: Raw) -> str | None:
        """Why this machine agent may not send this event. None if it may."""
        machine = self.machine_of(sender)
        try:
            report = msgspec.json.decode(event, type=_Report)
        except ValueError:
            report = _Report("", "")
        if machine is None or not self._board().is_real:
            return "Only a user's own agent for a machine of a --real shop may report."
        if report.type not in _REPORTS or report.machine != machine:
            return f"The agent of {machine} may report only on {machine}, and only: {', '.join(_REPORTS)}."
        return None

    def on_presence(self, sender: str, presence: Presence) -> None:
        board, name = self._board(), self.machine_of(sender)
        if name is None:
            text = f"The shop has no machine of that name. It has: {some_of(list(board.machines), 12)}."
            self._manager.send(sender, TurnedAway(text))
        elif not board.is_real:
            self._manager.send(sender, TurnedAway("An agent of your own needs a shop that runs with --real."))
        elif presence.life != self._ended_lives.get(name):
            self._hear(name, presence)

    def _hear(self, name: str, presence: Presence) -> None:
        known = self.present.get(name)
        if presence.leaving:
            self._ended_lives[name] = presence.life
            if known is None or known.life == presence.life:
                if presence.leaving == "for good":
                    self._handed_back.add(name)
                self._lose(name)
            return
        self.present[name], self._silence[name] = presence, 0
        if known != presence:
            self._handed_back.discard(name)
            self._changed(name)

    def on_tick(self) -> None:
        for name in list(self.present):
            self._silence[name] += 1
            if self._silence[name] > PATIENCE:
                self._lose(name)

    def _lose(self, name: str) -> None:
        self.present.pop(name, None)
        self._changed(name)
