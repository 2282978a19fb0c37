"""Plays the stated operations in time order, and notes each step that breaks a rule."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count, groupby
from typing import Any

from .. import events as e
from ..model import Shop
from ..ticks import NEVER, Time, show
from .jobs import Attempt, Journey
from .machines import Machine, Run, complete_at
from .plant import Buffers, Pins, Resources, Waits
from .stated_schedule import Schedule
from .stops import Timetable


class Phase(IntEnum):
    """The order within one instant."""

    INHERIT = 0
    END = 1
    CHANGED_OVER = 2
    EVENT = 3
    GIVE_UP = 4
    LEAVE = 5
    START = 6


class OperationReplay:
    """`shop` has every machine that is ever added, and only the closures and overtime that are known from the start.

    On a real floor, times are what was reported, and the floor may break the plant's rules. Then only the order of
    things is judged.
    """

    def __init__(
        self, shop: Shop, journeys: Mapping[str, Journey], events: Sequence[e.Event], stated: Schedule
    ) -> None:
        self.faults: list[str] = []
        self._shop, self._journeys = shop, journeys
        self._is_real = stated.live is not None and stated.live.reports is not None
        self._is_complete = stated.live is None or stated.live.complete
        self._timetable = Timetable(shop, events)
        self._machines = _machines(shop, events)
        self._buffers, self._waits = Buffers(shop), Waits(shop, stated.overdue_waits)
        self._resources, self._pins = Resources(shop), Pins(shop, journeys)
        self._awaiting_rework: dict[Attempt, None] = {}
        self._nothing_remains = {(x.at, x.machine) for x in events if isinstance(x, e.Remaining) and not x.duration}
        self._now: Time = 0
        self._due: list[tuple[Time, Phase, int, Callable[..., None], tuple[Any, ...]]] = []
        self._turns = count()
        for pin in stated.lapsed_pins:
            self._at(pin.at, Phase.LEAVE, self._pins.lapse, pin.machine, pin.job)

    def play(self, attempts: Iterable[Attempt]) -> None:
        def batch(attempt: Attempt) -> tuple[Time, bool, bool, int, str]:
            entry = attempt.entry
            return entry.start, not attempt.inherited, entry.end > entry.start, attempt.stage, entry.machine

        for (start, is_new, _, stage, _), group in groupby(sorted(attempts, key=batch), key=batch):
            together = list(group)
            for each in [together] if self._shop.stages[stage].batch else [[attempt] for attempt in together]:
                self._play_until(start, Phase.START if is_new else Phase.INHERIT)
                self._start(each)
        self._play_until(2 * NEVER, Phase.START)
        self.faults += [f"{attempt}: {complete_at(attempt.entry.end)}." for attempt in self._awaiting_rework]
        if self._is_complete and not self._is_real:
            self.faults += self._waits.unfounded()

    def _at(self, at: Time, phase: Phase, step: Callable[..., None], *arguments: object) -> None:
        heappush(self._due, (at, phase, next(self._turns), step, arguments))

    def _play_until(self, at: Time, phase: Phase) -> None:
        while self._due and self._due[0] < (at, phase):
            when, _, _, step, arguments = heappop(self._due)
            self._move_to(when)
            step(*arguments)
        self._move_to(at)

    def _move_to(self, at: Time) -> None:
        # A live result lacks the operations under way, whose jobs would seem to be waiting still.
        if at != self._now and self._is_complete:
            self._plant(self._buffers.faults(self._now))
        self._now = at

    def _plant(self, faults: Iterable[str], attempt: Attempt | None = None) -> None:
        """Notes faults against the rules that a real floor may override."""
        for fault in faults:
            if not self._is_real:
                self.faults.append(fault if attempt is None else f"{attempt}: {fault}.")

    def _start(self, attempts: list[Attempt]) -> None:
        first, now = attempts[0], self._now
        machine, jobs = self._machines[first.entry.machine], [self._journeys[each.entry.job].job for each in attempts]
        self.faults += machine.occupy(attempts, jobs)
        own_needs = [job.needs.get(machine.stage.name, ()) for job in jobs]
        stops = self._timetable.stops(first.entry.machine, sum(own_needs, machine.stage.needs))
        changeover = 0 if first.inherited else machine.changeover_to(jobs[0].family)
        machine.run = run = Run(machine, attempts, stops, changeover, machine.family, unended=list(attempts))
        machine.family = jobs[0].family or machine.family
        if self._shop.resources:
            self._take_resources(run, own_needs)
        is_ahead = machine.rule.ahead and changeover > 0 and not first.vouched
        run.awaited = [
            each for each in attempts if is_ahead and not self._journeys[each.entry.job].is_ready(each.stage, now)
        ]
        self._give_jobs(run, [each for each in attempts if each not in run.awaited])
        if is_ahead or (changeover and machine.rule.needs):
            run.is_changing_over = True
            self._at(run.after(changeover), Phase.CHANGED_OVER, self._changed_over, run)
        for attempt in attempts:
            if not is_ahead:
                self._arrive(attempt)
            self._at(attempt.entry.end, Phase.END, self._reach_end, run, attempt)

    def _take_resources(self, run: Run, own_needs: Sequence[Sequence[str]]) -> None:
        first, rule = run.attempts[0], run.machine.rule
        self._plant(self._resources.take(run, first, run.machine.stage.needs))
        for attempt, needs in zip(run.attempts, own_needs, strict=True):
            self._plant(self._resources.take(attempt, attempt, needs))
        if run.changeover:
            self._plant(self._resources.take((run, "changeover"), first, rule.needs))
            until = run.stops.unbroken().carry_out(run.start, run.changeover)[0]
            (closes, _), name = self._timetable.of_resources(rule.needs).closed(run.start, until)
            if closes < until:
                self._plant([f"its changeover needs {name}, which is closed at {show(max(closes, run.start))}"], first)

    def _give_jobs(self, run: Run, attempts: Sequence[Attempt]) -> None:
        if attempts:
            self._plant(self._pins.start(attempts))
        for attempt in attempts:
            self.faults += self._journeys[attempt.entry.job].begin(attempt, self._now)
        for attempt in attempts:
            self._plant(run.hours_faults(attempt), attempt)

    def _changed_over(self, run: Run) -> None:
        if not run.is_changing_over or run.after(run.changeover) != self._now:
            return
        run.is_changing_over = False
        self._resources.give_back((run, "changeover"))
        if run.machine.rule.ahead:
            coming = [
                each
                for each in run.awaited
                if each in run.unended
                and (each.entry.end > self._now or self._journeys[each.entry.job].is_ready(each.stage, self._now))
            ]
            run.awaited = [each for each in run.awaited if each not in coming]
            self._give_jobs(run, coming)
            for attempt in run.unended:
                self._arrive(attempt)

    def _arrive(self, attempt: Attempt) -> None:
        """The job is on the machine, and has stopped waiting."""
        journey = self._journeys[attempt.entry.job]
        if journey.current is attempt and journey.finished:
            previous = journey.finished[-1]
            self._buffers.forget(journey.job.id)
            self._plant(self._waits.arrives(attempt, previous, self._now))
            if previous.leaves > self._now >= previous.entry.end:
                self._plant([f"the job only leaves {previous.entry.machine} at {show(previous.leaves)}"], attempt)

    def _reach_end(self, run: Run, attempt: Attempt) -> None:
        is_cut_short = (self._now, attempt.entry.machine) in self._nothing_remains and run.after(run.work) > self._now
        if attempt not in run.unended or (is_cut_short and not attempt.lost and not self._is_real):
            return
        if self._is_real:
            is_complete = attempt.done_at is not None or not attempt.lost
        else:
            is_complete = not attempt.lost or (attempt.time > 0 and run.after(run.work) == self._now)
        if not is_complete:
            self._at(self._now, Phase.GIVE_UP, self._give_up, run, attempt)
            return
        if attempt in run.awaited:  # It is stated to end before its changeover does.
            self._give_jobs(run, [attempt])
        if attempt.lost:
            self._awaiting_rework[attempt] = None
        if attempt.time:
            self._plant(run.duration_faults(attempt), attempt)
        self._end(run, attempt, completed=True)

    def _give_up(self, run: Run, attempt: Attempt) -> None:
        """It is listed as interrupted, and the instant's events have not stopped it."""
        if attempt in run.unended:
            is_void = self._is_real and (attempt.entry.start == self._now or run.machine.rule.ahead)
            if not is_void and not run.is_preparation(attempt):
                self.faults.append(f"{attempt}: {run.why_not_interrupted(attempt)}.")
            self._end(run, attempt, completed=False)

    def _end(self, run: Run, attempt: Attempt, completed: bool) -> None:
        self._plant((*run.downtime_faults(attempt), *run.detail_faults(attempt)), attempt)
        if attempt in run.awaited:
            self._plant(run.hours_faults(attempt), attempt)
        run.unended.remove(attempt)
        self._resources.give_back(attempt)
        if not run.unended:
            self._resources.give_back(run)
            self._resources.give_back((run, "changeover"))
            run.is_changing_over = False
            if not completed and run.machine.run is run and run.worked_until(self._now) < run.changeover:
                run.machine.family = run.family_before
        journey = self._journeys[attempt.entry.job]
        if journey.current is attempt:
            journey.end(completed)
            self._buffers.forget(journey.job.id)
            if completed and self._buffers.ends(journey, attempt):
                self._at(attempt.leaves, Phase.LEAVE, self._buffers.leaves, journey, attempt)


def _machines(shop: Shop, events: Iterable[e.Event]) -> dict[str, Machine]:
    added = {event.machine: event.at for event in events if isinstance(event, e.AddMachine)}
    machines = {}
    for stage in shop.stages:
        shared = {(old, new): time for old, new, time in stage.changeover.pairs}
        for name in stage.machines:
            spec = stage.specs.get(name)
            rule = spec.changeover if spec and spec.changeover else stage.changeover
            pairs = shared if rule is stage.changeover else {(old, new): time for old, new, time in rule.pairs}
            machines[name] = Machine(stage, rule, pairs, spec.family if spec else None, added.get(name, -NEVER))
    return machines
