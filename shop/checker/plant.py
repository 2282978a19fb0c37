"""The checker's count of what jobs share or wait for: buffers, longest waits, resources and pins."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence

from ..errors import some_of
from ..events import Pin
from ..model import Shop
from ..ticks import Time, show
from .jobs import Attempt, Journey, time_on
from .stated_schedule import StatedWait


class Buffers:
    """A job needs a place from when it leaves a machine until it is on the next, unless it has been thrown back."""

    def __init__(self, shop: Shop) -> None:
        self._stages = shop.stages
        self._holding: dict[str, Attempt] = {}
        self._stage_of: dict[str, int] = {}
        self._waiting: defaultdict[int, dict[str, None]] = defaultdict(dict)
        self._grown: set[int] = set()

    def ends(self, journey: Journey, attempt: Attempt) -> bool:
        """Whether the job will need a place once it leaves the attempt's machine."""
        if self._is_limited(journey):
            self._holding[journey.job.id] = attempt
        return journey.job.id in self._holding

    def leaves(self, journey: Journey, attempt: Attempt) -> None:
        job = journey.job.id
        if self._holding.get(job) is attempt:
            del self._holding[job]
            self._stage_of[job] = journey.next_stage
            self._waiting[journey.next_stage][job] = None
            self._grown.add(journey.next_stage)

    def forget(self, job: str) -> None:
        self._holding.pop(job, None)
        if job in self._stage_of:
            del self._waiting[self._stage_of.pop(job)][job]

    def corrected(self, journey: Journey) -> None:
        """A job that is sent to another stage from a buffer needs no place there."""
        stage = self._stage_of.get(journey.job.id, journey.next_stage)
        if stage != journey.next_stage or not self._is_limited(journey):
            self.forget(journey.job.id)

    def faults(self, now: Time) -> Iterator[str]:
        """To be asked once an instant is over."""
        while self._grown:
            index = self._grown.pop()
            stage, waiting = self._stages[index], self._waiting[index]
            if len(waiting) > (stage.buffer or 0):
                yield (
                    f"At {show(now)}, the buffer of stage {stage.name} holds {some_of(list(waiting))}, "
                    f"but has room for {stage.buffer}."
                )

    def _is_limited(self, journey: Journey) -> bool:
        stage = journey.next_stage
        return not journey.left_for_good and stage < len(self._stages) and self._stages[stage].buffer is not None


class Waits:
    """A wait may be longer than its stage allows only if the schedule admits it, to the tick."""

    def __init__(self, shop: Shop, admitted: Iterable[StatedWait]) -> None:
        self._stages = shop.stages
        self._admitted = {(wait.job, wait.stage): wait.by for wait in admitted}

    def arrives(self, attempt: Attempt, previous: Attempt, now: Time) -> Iterator[str]:
        stage, waited = self._stages[attempt.stage], now - previous.entry.end
        if attempt.lost or stage.max_wait is None or waited <= stage.max_wait:
            return
        by, stated = waited - stage.max_wait, self._admitted.pop((attempt.entry.job, stage.name), None)
        if stated is None:
            yield f"{attempt}: the job has waited {show(waited)}, but the longest wait is {show(stage.max_wait)}."
        elif stated != by:
            yield f"{attempt}: its wait is said to be overdue by {show(stated)}, but is by {show(by)}."

    def unfounded(self) -> Iterator[str]:
        for job, stage in self._admitted:
            yield f"{job}: its wait for stage {stage} is said to be overdue, but is not."


class Resources:
    def __init__(self, shop: Shop) -> None:
        self._counts = {resource.name: resource.count for resource in shop.resources}
        self._users: defaultdict[str, list[Attempt]] = defaultdict(list)
        self._held: dict[Hashable, tuple[Attempt, Sequence[str]]] = {}

    def take(self, key: Hashable, attempt: Attempt, needs: Sequence[str]) -> Iterator[str]:
        """The units stay taken until they are given back under the same key."""
        if needs:
            self._held[key] = attempt, needs
        for name in needs:
            users = self._users[name]
            if len(users) >= self._counts[name]:
                others = some_of([str(each) for each in users], 3)
                yield f"{attempt}: it needs {name}, whose count of {self._counts[name]} is used up by {others}."
            users.append(attempt)

    def give_back(self, key: Hashable) -> None:
        if key in self._held:
            attempt, needs = self._held.pop(key)
            for name in needs:
                self._users[name].remove(attempt)


class Pins:
    """The open pins. One that has lapsed, or may have, no longer binds: its job may still come, or may not."""

    def __init__(self, shop: Shop, journeys: Mapping[str, Journey]) -> None:
        self._shop, self._journeys = shop, journeys
        self._binds = {machine: dict.fromkeys(jobs, True) for machine, jobs in shop.pins.items()}

    def start(self, batch: Sequence[Attempt]) -> Iterator[str]:
        if not self._binds:
            return
        machine, jobs = batch[0].entry.machine, {attempt.entry.job: attempt for attempt in batch}
        if batch[0].inherited:  # It began before the pins did.
            for job in jobs:
                self.lapse(machine, job)
            return
        for job, attempt in jobs.items():
            if (other := self._bound_machine(job, attempt.stage)) not in (None, machine):
                yield f"{attempt}: the job is pinned to {other}."
                self.lapse(other or "", job)
        own = self._binds.get(machine, {})
        for job in list(own):
            if not jobs:
                break
            if jobs.pop(job, None) or not own[job]:
                del own[job]
            else:
                yield f"{next(iter(jobs.values()))}: the machine is pinned to do {job} next."
                for started in jobs:
                    own.pop(started, None)
                break

    def replace(self, event: Pin) -> None:
        """The event is skipped if one of its jobs cannot be pinned there."""
        stage = self._shop.stage_of[event.machine]
        if all(
            self._suits(job, event.machine) and self._bound_machine(job, stage) in (None, event.machine)
            for job in event.jobs
        ):
            # A shop also refuses pins that contradict a buffer or a longest wait, and a schedule does not say so.
            is_tight = any(each.buffer is not None or each.max_wait is not None for each in self._shop.stages)
            others = (job for machine, jobs in self._binds.items() if machine != event.machine for job in jobs)
            is_sure = not is_tight or set(event.jobs).isdisjoint(others)
            perhaps_kept = () if is_sure else self._binds.get(event.machine, ())
            self._binds[event.machine] = dict.fromkeys([*event.jobs, *perhaps_kept], is_sure)

    def lapse(self, machine: str, job: str) -> None:
        if job in self._binds.get(machine, ()):
            self._binds[machine][job] = False

    def review(self, awaits_repair: Callable[[str], bool]) -> None:
        """After an event, the pins of jobs that have left or are blocked lapse."""
        for machine, jobs in self._binds.items():
            for job, binds in jobs.items():
                if binds and (not self._suits(job, machine) or self._is_blocked(job, machine, awaits_repair)):
                    jobs[job] = False

    def _bound_machine(self, job: str, stage: int) -> str | None:
        machines = self._shop.stages[stage].machines
        return next((name for name in machines if name in self._binds and self._binds[name].get(job)), None)

    def _suits(self, job: str, machine: str) -> bool:
        journey = self._journeys.get(job)
        stage = self._shop.stage_of[machine]
        return journey is not None and journey.has_to_start(stage) and time_on(self._shop, journey.job, machine) > 0

    def _is_blocked(self, job: str, machine: str, awaits_repair: Callable[[str], bool]) -> bool:
        journey, shop = self._journeys[job], self._shop
        if awaits_repair(machine) or (journey.current and awaits_repair(journey.current.entry.machine)):
            return True
        return any(
            all(awaits_repair(name) or not time_on(shop, journey.job, name) for name in shop.stages[stage].machines)
            for stage in range(shop.stage_of[machine])
            if journey.has_to_start(stage)
        )
