"""One negotiation between jobs and machines, as the manager sees it: how it is opened, and how it is known to be over.

The jobs and machines run deferred acceptance among themselves. At any moment a job is asking, is held by a machine, or
has reported. A machine that holds a job never holds none again, so once the reports and the holding machines add up to
the number of jobs, nobody is asking any more. That is all the manager needs to know to close the negotiation.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ....shop.dispatch import operation_on
from ....shop.schedule import Operation
from ....shop.situation import JobState, MachineState
from ...messages.content import Content, Step
from ...messages.negotiation import Call, Chosen, Close, Free, Holding, Offer, Outcome, Released, Terms
from ...state.blackboard import Blackboard
from ..steps import Outgoing


class Contender(NamedTuple):
    """A waiting job, and the idle machines that the shop's rules allow it."""

    job: JobState
    machines: Sequence[MachineState]


class Addresses(NamedTuple):
    jobs: Mapping[str, str]
    machines: Mapping[str, str]


class Contest:
    """The contenders may be of several stages. `chosen` has each machine's job, once a tentative contest is over."""

    def __init__(
        self,
        step: Step,
        board: Blackboard,
        contenders: Sequence[Contender],
        addresses: Addresses,
        manner: Terms | bool = False,
    ) -> None:
        """`manner` is True for a tentative contest, or else the terms of the one that follows it."""
        self.step, self.contenders = step, contenders
        self.chosen: dict[str, str] = {}
        self._outcomes: dict[str, Outcome] = {}
        self._jobs = {addresses.jobs[each.job.job.id]: each for each in contenders}
        self._machines = {addresses.machines[m.name]: m.name for each in contenders for m in each.machines}
        self._holding: set[str] = set()
        self._decided: set[str] = set()
        self._is_closed = False
        self._addresses = addresses
        self._openings = list(self._open(board, manner))

    def _open(self, board: Blackboard, manner: Terms | bool) -> Iterator[tuple[str, Content]]:
        """A job that has just been released asks by itself. One that has been waiting is invited by a machine."""
        shop, now = board.shop, board.now
        askers = Counter(machine.name for each in self.contenders for machine in each.machines)
        sure = Counter(each.machines[0].name for each in self.contenders if len(each.machines) == 1)
        is_tentative, terms = manner is True, manner if isinstance(manner, Terms) else None
        invitations: dict[str, dict[str, Call]] = {}
        for address, (job, machines) in self._jobs.items():
            places = shop.stages[job.stage].machines
            offers = tuple(
                Offer(
                    self._addresses.machines[machine.name],
                    machine.name,
                    (machine.preparing or operation_on(shop, job.job, machine, now)).end,
                    machine.release,
                    places.index(machine.name),
                    askers[machine.name],
                    sure[machine.name],
                    is_tentative,
                    terms,
                )
                for machine in machines
            )
            call = Call(self.step, now, job.stage, offers)
            if job.ready == now:
                yield address, Released(call)
            else:
                invitations.setdefault(offers[0].address, {})[address] = call
        for machine, calls in invitations.items():
            yield machine, Free(self.step, calls)

    @property
    def is_over(self) -> bool:
        return self._is_closed and not self._holding

    def outstanding(self) -> Outgoing:
        return [*self._openings, *self._closings()]

    def hear(self, sender: str, content: Content) -> Outgoing:
        match content:
            case Outcome(operation=operation) if sender in self._jobs and sender not in self._outcomes:
                self._outcomes[sender] = content
                if operation and (machine := self._addresses.machines.get(operation.machine)):
                    self._settle(machine)
            case Holding() if sender in self._machines and sender not in self._decided:
                self._holding.add(sender)
            case Chosen(job=job) if sender in self._machines:
                self.chosen[self._machines[sender]] = job
                self._settle(sender)
        if self._is_closed or len(self._outcomes) + len(self._holding) + len(self.chosen) < len(self._jobs):
            return ()
        self._is_closed = True
        return self._closings()

    def _settle(self, machine: str) -> None:
        self._decided.add(machine)
        self._holding.discard(machine)

    def _closings(self) -> list[tuple[str, Content]]:
        return [(machine, Close(self.step)) for machine in sorted(self._holding) if self._is_closed]

    def outcomes(self) -> Iterator[tuple[Contender, Outcome]]:
        """By priority at each stage, the jobs that have reported."""
        return ((each, self._outcomes[address]) for address, each in self._jobs.items() if address in self._outcomes)

    def agreements(self) -> dict[str, list[Operation]]:
        """By machine. A job's word counts only for an operation of its own, on a machine that it was offered."""
        agreed: dict[str, list[Operation]] = {}
        for (job, machines), outcome in self.outcomes():
            operation = outcome.operation
            if operation and operation.job == job.job.id and any(each.name == operation.machine for each in machines):
                agreed.setdefault(operation.machine, []).append(operation)
        return agreed
