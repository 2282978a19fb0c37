"""The machine agent. Of the jobs that ask for it, it accepts the highest priority and rejects the rest."""

from collections import deque

from msgspec import Struct, field
from msgspec.structs import replace

from ...shop.dispatch import operation_on
from ...shop.model import Shop
from ...shop.schedule import Operation
from ...shop.situation import MachineState
from ..messages.addresses import MANAGER
from ..messages.envelope import Message
from ..messages.negotiation import Accept, Call, Cfp, Decline, Failure, Free, Inform, Notice, Reject, Report, Request
from . import state_charts as charts
from .negotiator import Negotiator


class _Hearing(Struct):
    """One negotiation. `suitors` are the jobs that may ask, by priority; those in `served` need no machine now."""

    call: Call
    suitors: list[str]
    requests: dict[str, tuple[Message, Request]] = field(default_factory=dict)
    served: set[str] = field(default_factory=set)
    invited: set[str] = field(default_factory=set)
    winner: str | None = None


class MachineRole(Negotiator):
    def __init__(self, address: str, shop: Shop, machine: MachineState) -> None:
        super().__init__(
            address, f"agent of machine {machine.name}", shop, charts.MACHINE, charts.machine_state(machine)
        )
        self.machine = machine
        self.finished: deque[Operation] = deque(maxlen=100)
        self._hearing: _Hearing | None = None

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case Free(call, waiting) if hearing := self._join(call, message):
                self._invite(hearing, waiting)
            case Request(call) as request if (hearing := self._join(call, message)) and sender in hearing.suitors:
                if sender in hearing.requests:
                    hearing.invited.clear()  # it asks again, so an invitation or its answer may have been lost
                hearing.requests[sender] = message, request
                hearing.served.update(request.served)
                self._decide(hearing)
            case Decline(step) if step == self.step and self._hearing:
                self._hearing.served.add(sender)
                self._decide(self._hearing)
            case Notice(step) as notice if step >= self.step:
                self._on_notice(message, notice)

    def _join(self, call: Call, message: Message) -> _Hearing | None:
        """The hearing for this call, or None if the call is stale or not for this machine."""
        place = next((place for place, (address, _) in enumerate(call.machines) if address == self.address), None)
        if place is not None and self.enter(call.step, message, "idle"):
            self.move("called")
            self.machine = call.machines[place][1]
            self._hearing = _Hearing(call, [each.address for each in call.contenders if place in each.machines])
        return self._hearing if place is not None and call.step == self.step else None

    def _invite(self, hearing: _Hearing, job: str) -> None:
        hearing.invited.add(job)
        self.send(job, Cfp(hearing.call), self.conversation)

    def _decide(self, hearing: _Hearing) -> None:
        """Accept a job only once every suitor of higher priority is known to have gone elsewhere."""
        if hearing.winner is None:
            first = next((job for job in hearing.suitors if job not in hearing.served), None)
            if first not in hearing.requests:
                if first is not None and hearing.requests and first not in hearing.invited:
                    self._invite(hearing, first)
                elif first is None and self.state == "choosing":
                    self.move("not asked")
                return
            self.move("accepted")
            hearing.winner = first
            hearing.served.add(first)
            job = hearing.requests[first][1].job
            self.machine = replace(self.machine, operation=operation_on(self.shop, job, self.machine, hearing.call.now))
        assert self.machine.operation is not None
        accept, reject = Accept(self.step, self.machine.operation), Reject(self.step, tuple(sorted(hearing.served)))
        for asker, (message, _) in hearing.requests.items():
            self.reply(asker, message, accept if asker == hearing.winner else reject)
        hearing.requests.clear()

    def _on_notice(self, message: Message, notice: Notice) -> None:
        operation, is_kept = notice.operation, notice.machine.operation is not None
        if self.enter(notice.step, message, "down" if notice.cause == "repaired" else "busy" if operation else "idle"):
            self.move("resumed" if notice.cause == "repaired" and is_kept else notice.cause)
            self.machine, self._hearing = notice.machine, None
            if operation and notice.cause == "finished":
                self.finished.append(operation)
        if operation and notice.job:
            self.send(notice.job, _sequel(notice, operation), self.conversation)
        # Otherwise the job's report shows the manager that both have heard.
        if notice.job is None or notice.cause == "broke":
            self.reply(MANAGER, message, Report(notice.step))


def _sequel(notice: Notice, operation: Operation) -> Inform | Failure:
    if notice.cause == "broke":
        return Inform(notice.step, "paused", operation) if notice.machine.operation else Failure(notice.step, operation)
    return Inform(notice.step, "finished" if notice.cause == "finished" else "resumed", operation)
