"""The role of a user's own machine agent. It negotiates as a stock machine does, and reports what really happens."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

from msgspec import Raw

from ...formats.exact_json import dumps
from ...shop.model import Shop
from ...shop.schedule import Operation
from ...shop.situation import MachineState
from ...shop.ticks import NEVER, Time, to_number
from ..messages.addresses import MANAGER, own_machine_address
from ..messages.envelope import Message
from ..messages.hosting import Presence, TurnedAway
from ..messages.negotiation import Notice
from ..messages.operator import Accepted, Rejected, Submit
from .base import TICK, SetTimer
from .machine import MachineRole
from .policies.interface import MachinePolicy

Then: TypeAlias = Callable[[str | None], None]
"""Called with None once a report is recorded, or else with the reason why it was refused."""


class MachineListener(Protocol):
    """What the agent around the role is told. Operations are told of only once they are in the journal."""

    def joined(self, shop: Shop, machine: MachineState) -> None:
        """The manager has given the agent its machine, for the first time or again."""

    def turned_away(self, text: str) -> None: ...

    def operation(self, operation: Operation, is_new: bool) -> None:
        """Once for each operation. One that is not new was running already when this agent started."""

    def withdrawn(self, operation: Operation) -> None:
        """The operation is off the machine, and not because this agent has said so."""


class OwnMachineRole(MachineRole):
    """`life` must differ each time that the agent starts. `current` is the recorded operation that it works on."""

    def __init__(self, name: str, life: str, listener: MachineListener, policy: MachinePolicy | None = None) -> None:
        super().__init__(own_machine_address(name), Shop(()), MachineState(name), policy)
        self.current: Operation | None = None
        self._life, self._listener = life, listener
        self._has_joined = self._has_left = False
        self._is_ending = False
        self._down_until: Time | None = None
        self._reports: dict[str, tuple[Submit, list[Then]]] = {}
        self._done_id = ""
        self._numbered = self._ticks = 0

    def finished(self, then: Then) -> None:
        """The report names the job, so it cannot end another operation, however often it is sent."""
        if self.current is None:
            then(f"{self.machine.name} has no operation.")
            return
        self._is_ending = True
        self._report(self._done_id, {"type": "done", "job": self.current.job}, then)

    def broke(self, duration: Time | None, then: Then) -> None:
        if self._down_until == NEVER:
            then(None)
            return
        self._is_ending = self.current is not None and not self.shop.stages[self.current.stage].resumable
        self._down_until = NEVER if duration is None else self.instant + duration
        details = {} if duration is None else {"duration": to_number(duration)}
        self._report(self._new_id(), {"type": "breakdown", **details}, then)

    def repaired(self, then: Then) -> None:
        if self._down_until is None:
            then(None)
            return
        self._down_until = None
        self._report(self._new_id(), {"type": "repair"}, then)

    def leave(self, hand_back: bool = False) -> None:
        """The machine gets no more work until an agent is back. With `hand_back`, a stock agent takes over."""
        self._has_left = True
        self.send(MANAGER, Presence(self._life, leaving="for good" if hand_back else "for now"))

    def on_start(self) -> None:
        self.on_timer("heartbeat")

    def on_timer(self, name: str) -> None:
        if not self._has_left:
            self.send(MANAGER, Presence(self._life, self.decider.is_choosy))
        self._ticks += 1
        if self._ticks % 2 == 0:
            self._send_first_report()
        self.do(SetTimer(name, TICK))

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case TurnedAway(text):
                self._listener.turned_away(text)
            case Accepted() | Rejected() as answer:
                self._on_answer(message.in_reply_to or "", answer)
            case Notice(life=life, shop=shop) if life == self._life and (shop or self._has_joined):
                super().on_message(sender, message)
            case content if self._has_joined and not isinstance(content, Notice):
                super().on_message(sender, message)

    def on_notice(self, notice: Notice) -> None:
        """In a shop that wants starts confirmed, the agent confirms its own, and begins once that is recorded."""
        super().on_notice(notice)
        is_new, self._has_joined = self._has_joined, True
        if not self._reports:
            self._down_until = notice.machine.down_until
        if notice.shop:
            self._listener.joined(notice.shop, notice.machine)
        running = () if notice.stands_ready else notice.machine.operations
        before, self.current = self.current, next(iter(running), None)
        if notice.stands_ready and not self._reports:
            start = {"type": "start", "job": notice.machine.operations[0].job}
            self._report(self._new_id(), start, lambda refusal: None)
        if before and any(each.job == before.job for each in running):
            return
        if before and not self._is_ending:
            self._listener.withdrawn(before)
        self._is_ending = False
        if self.current:
            self._done_id = self._new_id()
            self._listener.operation(self.current, is_new)

    def _new_id(self) -> str:
        self._numbered += 1
        return f"{self.address}.{self._life}.{self._numbered}"

    def _report(self, id: str, event: dict[str, Any], then: Then) -> None:
        is_first = not self._reports
        submit = Submit(Raw(dumps({**event, "machine": self.machine.name})))
        self._reports.setdefault(id, (submit, []))[1].append(then)
        if is_first:
            self._send_first_report()

    def _send_first_report(self) -> None:
        """Reports go one at a time, so that a repair cannot overtake its breakdown."""
        for id, (submit, _) in list(self._reports.items())[:1]:
            self.send(MANAGER, submit, id, id=id)

    def _on_answer(self, id: str, answer: Accepted | Rejected) -> None:
        if id not in self._reports or (isinstance(answer, Rejected) and answer.reason):
            return
        _, waiting = self._reports.pop(id)
        if isinstance(answer, Rejected):
            self._is_ending, self._down_until = False, self.machine.down_until
        self._send_first_report()
        for then in waiting:
            then(answer.text if isinstance(answer, Rejected) else None)
