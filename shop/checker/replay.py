"""Plays a scenario's events in among the stated operations."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from msgspec.structs import replace

from .. import events as e
from ..model import Job, Shop
from ..ticks import Time, show
from .jobs import Attempt, Journey
from .machines import Run
from .operation_replay import OperationReplay, Phase
from .stated_schedule import Schedule


class Replay(OperationReplay):
    """An event that makes no sense just then is skipped, as a shop would skip it."""

    def __init__(
        self, shop: Shop, journeys: Mapping[str, Journey], events: Sequence[e.Event], stated: Schedule
    ) -> None:
        super().__init__(shop, journeys, events, stated)
        self._awaiting_repair: set[str] = set()
        self._corrections: defaultdict[str, list[tuple[Time, Callable[[Job], Job]]]] = defaultdict(list)
        for event in events:
            self._at(event.at, Phase.EVENT, self._apply, event)
            for job, change in _corrections(event).items() if self._is_real else ():
                self._corrections[job].append((event.at, change))

    def _give_jobs(self, run: Run, attempts: Sequence[Attempt]) -> None:
        for attempt in attempts:
            for at, change in self._corrections[attempt.entry.job]:
                if self._now < at <= (attempt.vouched_at or 0):
                    self._journeys[attempt.entry.job].foresee(change)
        super()._give_jobs(run, attempts)

    def _apply(self, event: e.Event) -> None:
        match event:
            case e.Breakdown() | e.Repair() | e.Remaining():
                self._apply_to_machine(event)
            case e.Order():
                for job in event.jobs:
                    self._admit(job)
            case e.Sync():
                self._sync(event)
            case e.Cancel() | e.Update() | e.Scrap() | e.Rework() if event.job in self._journeys:
                self._apply_to_job(event, self._journeys[event.job])
            case e.Close():
                self._timetable.add([event.closure], [], since=event.at)
            case e.Overtime():
                self._timetable.add([], [event.closure], since=event.at)
            case e.Pin():
                self._pins.replace(event)
        if isinstance(event, e.Close | e.Overtime | e.Remaining):
            for run in (machine.run for machine in self._machines.values()):
                if run and run.is_changing_over:
                    self._at(max(self._now, run.after(run.changeover)), Phase.CHANGED_OVER, self._changed_over, run)
        self._pins.review(lambda name: name in self._awaiting_repair or self._machines[name].added > self._now)

    def _apply_to_machine(self, event: e.Breakdown | e.Repair | e.Remaining) -> None:
        run = self._machines[event.machine].run
        if isinstance(event, e.Repair):
            self._awaiting_repair.discard(event.machine)
        elif isinstance(event, e.Remaining):
            self._nothing_remains.discard((self._now, event.machine))
            if run and run.unended and not run.awaited:
                run.revise(self._now, event.duration)
                for attempt in run.unended:
                    if attempt.entry.end == self._now:  # Nothing remains, so it ends after all.
                        self._at(self._now, Phase.END, self._reach_end, run, attempt)
        else:
            if event.duration is None:
                self._awaiting_repair.add(event.machine)
            for attempt in list(run.unended) if run and not run.machine.stage.resumable else ():
                if run and attempt.lost and attempt.entry.end == self._now:
                    self._end(run, attempt, completed=False)

    def _apply_to_job(self, event: e.Cancel | e.Update | e.Scrap | e.Rework, journey: Journey) -> None:
        is_unfinished = journey.is_unfinished(self._now)
        match event:
            case e.Cancel() if is_unfinished:
                self._remove(journey, "cancelled")
            case e.Update() if is_unfinished:
                self._correct(journey, partial(_updated, event))
            case e.Scrap() if is_unfinished or journey.current:
                self._take_off(journey, "scrapped")
                self._remove(journey, "scrapped")
            case e.Rework() if journey.has_reached(stage := self._shop.stage_index[event.stage]):
                self._take_off(journey, "sent back")
                for attempt in journey.go_back(stage):
                    if attempt in self._awaiting_rework:
                        del self._awaiting_rework[attempt]
                    else:
                        self.faults.append(
                            f"{attempt}: it is reworked at {show(self._now)}, so it counts as interrupted."
                        )

    def _admit(self, job: Job) -> None:
        if (journey := self._journeys.get(job.id)) and journey.job is job:
            journey.is_known = True

    def _sync(self, event: e.Sync) -> None:
        listed = _corrections(event)
        for id, journey in self._journeys.items():
            if not journey.is_unfinished(self._now):
                continue
            if id in listed:
                self._correct(journey, listed[id])
            elif event.cancel_missing:
                self._remove(journey, "cancelled")
        for job in event.jobs:
            self._admit(job)

    def _correct(self, journey: Journey, change: Callable[[Job], Job]) -> None:
        journey.correct(change, self._is_real)
        self._buffers.corrected(journey)

    def _remove(self, journey: Journey, how: str) -> None:
        journey.left_for_good = f"{how} at {show(self._now)}"
        if journey.current is None:
            self._buffers.forget(journey.job.id)

    def _take_off(self, journey: Journey, why: str) -> None:
        self._buffers.forget(journey.job.id)
        if attempt := journey.current:
            run = self._machines[attempt.entry.machine].run
            if not attempt.lost or attempt.entry.end != self._now:
                self.faults.append(f"{attempt}: it must be interrupted at {show(self._now)}, when the job is {why}.")
            elif run and attempt in run.unended:
                self._end(run, attempt, completed=False)
            journey.end(completed=False)


def _corrections(event: e.Event) -> dict[str, Callable[[Job], Job]]:
    """How the event changes each job that it names."""
    if isinstance(event, e.Sync):
        listed = {job.id: job for job in event.jobs}
        return dict.fromkeys(listed, lambda job: listed[job.id])
    return {event.job: partial(_updated, event)} if isinstance(event, e.Update) else {}


def _updated(event: e.Update, job: Job) -> Job:
    return replace(job, times=event.times or job.times, due=job.due if event.due is None else event.due)
