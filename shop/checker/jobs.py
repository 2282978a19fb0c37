"""The checker's walk with each job: the right operations, in the right order, and none too early."""

from collections.abc import Callable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from ..model import Job, Shop
from ..ticks import UNIT, Time, show
from .stated_schedule import Entry


class Attempt(Struct, eq=False):
    """An entry whose names are known.

    It is `lost` if it is listed as interrupted, and `inherited` if it is the work that was running at time 0. On a
    real floor, `done_at` is when its end was reported, and `vouched_at` when its start was. The job's walk fills in
    `time`, which the job needed then on that machine, and which stays 0 if it had no business there.
    """

    entry: Entry
    stage: int
    lost: bool
    inherited: bool = False
    done_at: Time | None = None
    vouched_at: Time | None = None
    time: Time = 0

    @property
    def vouched(self) -> bool:
        return self.vouched_at is not None

    @property
    def leaves(self) -> Time:
        return self.entry.end if self.entry.leaves is None else self.entry.leaves

    def __str__(self) -> str:
        entry = self.entry
        marked = ", interrupted" if self.lost else ""
        return f"{entry.job} on {entry.machine} ({show(entry.start)} to {show(entry.end)}{marked})"


def time_on(shop: Shop, job: Job, machine: str) -> Time:
    """0 if the machine cannot do the job."""
    stage = shop.stage_of[machine]
    time, specs = job.times[stage], shop.stages[stage].specs
    if isinstance(time, dict):
        return time.get(machine, 0)
    if not time or machine not in specs:
        return time
    ticks, rest = divmod(time * UNIT, specs[machine].speed)
    return max(1, ticks + (2 * rest + ticks % 2 > specs[machine].speed))


class Journey:
    """One job's way through the shop so far. `job` is as last corrected, and `current` is its running attempt."""

    def __init__(self, shop: Shop, job: Job, arrived: Time) -> None:
        self.job, self.arrived = job, arrived
        self.is_known = False
        self.current: Attempt | None = None
        self.left_for_good: str | None = None
        self.finished: list[Attempt] = []
        self._shop, self._was_let_finish = shop, False
        self._first_open = shop.stage_of[job.running.machine] if job.running else 0
        self._other_versions: list[Job] = []

    @property
    def next_stage(self) -> int:
        """The stage that it is at or waits for; past the last one if there is none."""
        return self.job.next_stage(self._first_open)

    def is_unfinished(self, now: Time) -> bool:
        """An event about a job that is not in the shop, or is about to leave, is skipped."""
        if not self.is_known or self.left_for_good:
            return False
        done_at = self.finished[-1].done_at if self.finished else None
        is_unreported = done_at is not None and now <= done_at
        return self.current is not None or any(map(self._has_work, self._versions)) or is_unreported

    def has_to_start(self, stage: int) -> bool:
        first = self.current.stage + 1 if self.current else self._first_open
        return self.is_known and not self.left_for_good and stage >= first and bool(self.job.times[stage])

    def is_ready(self, stage: int, now: Time) -> bool:
        is_waiting = self.current is None and self.next_stage == stage and self.has_to_start(stage)
        return is_waiting and not self._too_early(stage, now, vouched=False)

    def begin(self, attempt: Attempt, now: Time) -> Iterator[str]:
        """The job is given to the attempt's machine."""
        if previous := self.current:
            yield f"{attempt}: it starts before the end of {previous}."
            self.end(completed=not previous.lost)
        self.job = next((each for each in self._versions if self._leads_to(each, attempt)), self.job)
        if fault := self._needless(attempt):
            yield f"{attempt}: {fault}."
            return
        if self.next_stage < attempt.stage:
            yield from self.missing(attempt.stage, f" before {attempt}")
        if attempt.inherited and self.job.running:
            attempt.time = self.job.running.remaining
        else:
            attempt.time = time_on(self._shop, self.job, attempt.entry.machine)
        if not attempt.time:
            yield f"{attempt}: this machine cannot do the job."
        if not previous and (fault := self._too_early(attempt.stage, now, attempt.vouched)):
            yield f"{attempt}: {fault}."
        self.current = attempt

    def end(self, completed: bool) -> None:
        if self.current and completed:
            self._first_open = self.current.stage + 1
            self.finished.append(self.current)
            self._other_versions = []
        self.current = None

    def correct(self, change: Callable[[Job], Job], is_real: bool) -> None:
        """What has started stays as it is.

        On a real floor, the shop may have taken the next operation for started, until a report said otherwise. The
        result does not tell, so either version of the job will do. One that has no work left may have left the shop.
        """
        versions, started = self._versions, self.current.stage if self.current else None
        self.job, *self._other_versions = (self._corrected(each, change, started) for each in versions)
        for each in versions if is_real and started is None else ():
            taken_for_started = each.next_stage(self._first_open)
            self._allow(self._corrected(each, change, taken_for_started) if self._has_work(each) else each)

    def foresee(self, change: Callable[[Job], Job]) -> None:
        """A start that is reported late may be of the job as it was corrected meanwhile."""
        for each in self._versions:
            self._allow(self._corrected(each, change, None))

    @property
    def _versions(self) -> tuple[Job, ...]:
        return self.job, *self._other_versions

    def _allow(self, version: Job) -> None:
        if version not in self._versions:
            self._other_versions.append(version)

    def _corrected(self, old: Job, change: Callable[[Job], Job], started: int | None) -> Job:
        kept, new = self._first_open if started is None else started + 1, change(old)
        family = new.family if started is None else old.family
        return replace(new, times=old.times[:kept] + new.times[kept:], family=family, running=old.running)

    def _has_work(self, version: Job) -> bool:
        return any(version.times[self._first_open :])

    def _leads_to(self, job: Job, attempt: Attempt) -> bool:
        return job.next_stage(self._first_open) == attempt.stage and time_on(self._shop, job, attempt.entry.machine) > 0

    def has_reached(self, stage: int) -> bool:
        latest = self.current or (self.finished[-1] if self.finished else None)
        return not self.left_for_good and latest is not None and latest.stage >= stage

    def go_back(self, stage: int) -> list[Attempt]:
        """Returns the finished attempts that are to be done again."""
        redone = [attempt for attempt in self.finished if attempt.stage >= stage]
        self.finished = [attempt for attempt in self.finished if attempt.stage < stage]
        self._first_open = stage
        return redone

    def missing(self, until: int, when: str = "") -> Iterator[str]:
        if not all(map(self._has_work, self._other_versions)) and until == len(self.job.times):
            return
        for stage in range(self._first_open, until):
            if self.job.times[stage]:
                yield f"{self.job.id}: its operation at stage {self._shop.stages[stage].name} is missing{when}."

    def weighted_latenesses(self) -> list[int]:
        """One for each version of the job."""
        return [
            0 if end is None or job.due is None else job.weight * max(0, end - job.due) for job, end in self._ends()
        ]

    def weighted_flow_times(self) -> list[int]:
        return [0 if end is None else job.weight * (end - max(self.arrived, job.release)) for job, end in self._ends()]

    def _ends(self) -> Iterator[tuple[Job, Time | None]]:
        for job in self._versions:
            is_through = self.finished and not self.left_for_good and not self._has_work(job)
            yield job, self.finished[-1].entry.end if is_through else None

    def _needless(self, attempt: Attempt) -> str | None:
        # A job that is cancelled on a machine stays there, and the floor may then correct its start to a later time.
        is_let_finish = attempt.vouched and attempt.stage == self.next_stage and not self._was_let_finish
        self._was_let_finish |= bool(self.left_for_good)
        if self.left_for_good and not is_let_finish:
            return f"the job was {self.left_for_good}"
        stage = self._shop.stages[attempt.stage].name
        if not self.job.times[attempt.stage]:
            return f"the job skips stage {stage}"
        if attempt.stage >= self._first_open:
            return None
        if first := next((each for each in self.finished if each.stage == attempt.stage), None):
            return f"stage {stage} is done twice; the first time is {first}"
        return f"stages are out of order; the job is past stage {stage} by then"

    def _too_early(self, stage: int, now: Time, vouched: bool) -> str | None:
        """What the floor vouches for has happened, whatever release dates and transfers say."""
        if now < self.arrived:
            return f"it starts before the job arrives at {show(self.arrived)}"
        if vouched:
            return None
        if not self.finished:
            is_early = now < self.job.release and not self.job.running
            return f"it starts before the job's release at {show(self.job.release)}" if is_early else None
        transfer = self._shop.stages[stage].transfer
        if now < self.finished[-1].entry.end + transfer:
            return f"it starts before the transfer of {show(transfer)} from {self.finished[-1]} is over"
        return None
