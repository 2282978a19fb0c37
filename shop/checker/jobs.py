"""The checker's walk with each job: the right operations, in the right order, and none too early."""

from collections import deque
from collections.abc import Iterable, Iterator

from msgspec import Struct

from ..events import Cancel, Update
from ..model import Job, Shop, time_on
from ..ticks import NEVER, Time, show
from .stated_schedule import Entry


class Attempt(Struct, gc=False):
    """An entry whose names are known.

    It is `lost` if a breakdown ended it, and `inherited` if it is the work that was running at time 0. The job's walk
    fills in `time`, which the job needed then on that machine, and which stays 0 if it had no business there.
    """

    entry: Entry
    stage: int
    family: str | None
    lost: bool
    inherited: bool = False
    time: Time = 0

    def __str__(self) -> str:
        entry = self.entry
        marked = ", interrupted" if self.lost else ""
        return f"{entry.job} on {entry.machine} ({show(entry.start)} to {show(entry.end)}{marked})"


def by_time(attempt: Attempt) -> tuple[Time, Time]:
    return attempt.entry.start, attempt.entry.end


class Journey:
    """One job's way through the shop, with its cancellations and corrections played between its operations."""

    def __init__(self, shop: Shop, job: Job, arrived: Time, events: Iterable[Cancel | Update]) -> None:
        self._shop = shop
        self._job = job
        self._arrived = arrived
        self._events = deque(event for event in events if event.at >= arrived)
        self._times = job.times
        self._due = job.due
        self._cancelled_at: Time | None = None
        self._first_open = shop.stage_of[job.running.machine] if job.running else 0
        self._finished: dict[int, Attempt] = {}
        self._last_finished: Attempt | None = None

    def faults(self, attempts: Iterable[Attempt]) -> Iterator[str]:
        """Walks the job's attempts, once."""
        previous = None
        for attempt in sorted(attempts, key=by_time):
            # Events come before their instant's starts, and after its ends. Inherited work began before any of them.
            if not attempt.inherited:
                self._play(attempt.entry.start + 1)
            if fault := self._needless(attempt):
                yield f"{attempt}: {fault}."
                continue
            yield from self._missing(attempt.stage, f" before {attempt}")
            for fault in (self._set_time(attempt), self._too_early(attempt, previous)):
                if fault:
                    yield f"{attempt}: {fault}."
            self._play(attempt.entry.end, attempt)
            if not attempt.lost:
                self._first_open = attempt.stage + 1
                self._finished[attempt.stage] = self._last_finished = attempt
            previous = attempt
        self._play(NEVER)
        if self._cancelled_at is None:
            yield from self._missing(len(self._times), "")

    def weighted_lateness(self) -> int:
        finish = self._finish()
        return 0 if finish is None or self._due is None else self._job.weight * max(0, finish - self._due)

    def weighted_flow_time(self) -> int:
        finish = self._finish()
        return 0 if finish is None else self._job.weight * (finish - max(self._arrived, self._job.release))

    def _finish(self) -> Time | None:
        return self._last_finished.entry.end if self._last_finished and self._cancelled_at is None else None

    def _play(self, before: Time, running: Attempt | None = None) -> None:
        """An event is skipped if the job has left the shop, or is about to."""
        while self._events and self._events[0].at < before:
            event = self._events.popleft()
            if self._cancelled_at is not None or not (running or any(self._times[self._first_open :])):
                continue
            if isinstance(event, Cancel):
                self._cancelled_at = event.at
                continue
            if event.due is not None:
                self._due = event.due
            if event.times is not None:
                kept = running.stage + 1 if running else self._first_open
                self._times = self._times[:kept] + event.times[kept:]

    def _needless(self, attempt: Attempt) -> str | None:
        stage = self._shop.stages[attempt.stage].name
        if self._cancelled_at is not None:
            return f"the job was cancelled at {show(self._cancelled_at)}"
        if attempt.stage in self._finished:
            return f"stage {stage} is done twice; the first time is {self._finished[attempt.stage]}"
        if not self._times[attempt.stage]:
            return f"the job skips stage {stage}"
        if attempt.stage < self._first_open:
            return f"stages are out of order; the job is past stage {stage} by then"
        return None

    def _missing(self, until: int, when: str) -> Iterator[str]:
        for stage in range(self._first_open, until):
            if self._times[stage]:
                yield f"{self._job.id}: its operation at stage {self._shop.stages[stage].name} is missing{when}."

    def _set_time(self, attempt: Attempt) -> str | None:
        if attempt.inherited and self._job.running:
            attempt.time = self._job.running.remaining
        else:
            attempt.time = time_on(self._times[attempt.stage], attempt.entry.machine)
        return None if attempt.time else "this machine cannot do the job"

    def _too_early(self, attempt: Attempt, previous: Attempt | None) -> str | None:
        start, transfer = attempt.entry.start, self._shop.stages[attempt.stage].transfer
        if start < self._arrived:
            return f"it starts before the job arrives at {show(self._arrived)}"
        if start < self._job.release:
            return f"it starts before the job's release at {show(self._job.release)}"
        if previous and start < previous.entry.end:
            return f"it starts before the end of {previous}"
        if self._last_finished and start < self._last_finished.entry.end + transfer:
            return f"it starts before the transfer of {show(transfer)} from {self._last_finished} is over"
        return None
