"""How a machine chooses among the requests of one negotiation. This is its half of deferred acceptance."""

from typing import Any

from ...shop.dispatch import Load, can_join, load_of
from ...shop.model import Shop
from ...shop.situation import MachineState
from ...shop.ticks import NEVER, Time
from ..messages.negotiation import Offer, Reject, Request, Terms
from .policies.deciders import MachineDecider


class Selection:
    """Jobs are known by their agents' addresses. A job is either a candidate, or has its answer in `rejects`.

    The best candidate so far is `held`. The machine keeps it waiting for as long as a better one may still ask.
    """

    def __init__(self, shop: Shop, machine: MachineState, decider: MachineDecider, offer: Offer) -> None:
        self.offer = offer
        self.requests: dict[str, Request] = {}
        self.rejects: dict[str, Reject] = {}
        self.held: str | None = None
        self._shop, self._machine, self._decider = shop, machine, decider
        self._ranks: dict[str, Any] = {}
        self._times: dict[str, Time] = {}
        self._heard: set[str] = set()
        self._sure = 0

    @property
    def has_heard_the_sure(self) -> bool:
        """Jobs with no other machine are certain to speak, so the machine weighs their requests all together."""
        return self._sure >= self.offer.sure

    @property
    def has_heard_all(self) -> bool:
        return len(self._heard) >= self.offer.askers

    def hear(self, job: str, request: Request | None) -> bool:
        """Take in a request, or None for a decline. Returns whether it is the job's first word."""
        if job in self._heard:
            return False
        self._heard.add(job)
        self._sure += request is None or request.is_sure
        if request is not None:
            self.requests[job] = request
            rank = self._decider.rank(self._machine, request, self._planned_time(request))
            if rank is None:
                self.rejects[job] = Reject(request.step, "refused")
            else:
                self._ranks[job] = rank
        return True

    def narrow(self) -> None:
        """Hold the best candidate, and reject the others. Under terms, they may still go along with it."""
        terms = self.offer.terms
        leaders = [job for job in self._candidates() if terms is None or self._id(job) == terms.leader]
        self.held = next((job for job in leaders if self._fits_alone(job)), None)
        if terms is None and self.held is not None:
            self.reject_rest([self.held], Reject(self.requests[self.held].step, "outranked", self._id(self.held)))

    def batch(self, terms: Terms) -> list[str]:
        """The held job, and all that go along with it."""
        assert self.held is not None
        batch, candidates = [self.held], {self._id(job): job for job in self._candidates() if job != self.held}
        for id in candidates if terms.order is None else terms.order:
            if id in candidates and self._can_join(batch, candidates[id], terms):
                batch.append(candidates[id])
            elif terms.order is not None:
                break
        return batch

    def load(self, batch: list[str]) -> Load:
        """With the machine's own time for the jobs."""
        for job in batch:
            if job not in self._times:
                request = self.requests[job]
                self._times[job] = self._decider.time(self._machine, request, self._planned_time(request))
        load = load_of(self._shop, [self.requests[job].job.job for job in batch], self._machine)
        changeover = self._machine.preparing.changeover if self._machine.preparing else load.changeover
        return load._replace(changeover=changeover, time=max(self._times[job] for job in batch))

    def start(self, job: str) -> Time:
        """An operation whose changeover was done ahead counts from the beginning of that changeover."""
        return self._machine.preparing.start if self._machine.preparing else self.requests[job].now

    def reject_rest(self, kept: list[str], reject: Reject) -> None:
        for job in [job for job in self._ranks if job not in kept]:
            self._reject(job, reject)

    def _reject(self, job: str, reject: Reject) -> None:
        del self._ranks[job]
        self.rejects[job] = reject

    def _candidates(self) -> list[str]:
        return self._decider.by_rank([(rank, self.requests[job].job.index, job) for job, rank in self._ranks.items()])

    def _id(self, job: str) -> str:
        return self.requests[job].job.job.id

    def _planned_time(self, request: Request) -> Time:
        return self._shop.time_on(request.job.job, self._machine.name)

    def _fits_alone(self, job: str) -> bool:
        """The machine's own time may be too long for its open hours. Then the job is rejected."""
        if not self._shop.resources and self._shop.hours[self._machine.name].always:
            return True
        start = self.load([job]).earliest_start(self._shop, self.start(job))
        if start != self.start(job):
            self._reject(job, Reject(self.requests[job].step, "closed" if start < NEVER else "refused"))
        return start == self.start(job)

    def _can_join(self, batch: list[str], job: str, terms: Terms) -> bool:
        jobs, request = [self.requests[each].job.job for each in batch], self.requests[job]
        if not can_join(self._shop, jobs, request.job.job, self._machine, request.now, terms.free):
            return False
        return self.load([*batch, job]).earliest_start(self._shop, request.now) == request.now
