"""The checker's watch over each machine: one job or batch at a time, for the right time, while it is open and up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..hours import Span
from ..model import Changeover, Job, Stage
from ..ticks import NEVER, Time, show
from .jobs import Attempt
from .stops import Stops

_PAUSES_SHOWN = 5


@dataclass(eq=False, slots=True)
class Machine:
    """`last` is the attempt that keeps it longest so far. `run` is what it is doing, and `pairs` its changeovers."""

    stage: Stage
    rule: Changeover
    pairs: dict[tuple[str, str], Time]
    family: str | None
    added: Time
    last: Attempt | None = None
    run: "Run | None" = None

    def changeover_to(self, family: str | None) -> Time:
        if self.family is None or family is None or family == self.family:
            return 0
        return self.pairs.get((self.family, family), self.rule.default)

    def occupy(self, attempts: Sequence[Attempt], jobs: Sequence[Job]) -> Iterator[str]:
        """The attempts start together: one alone, or a batch."""
        first, start = attempts[0], attempts[0].entry.start
        if start < self.added:
            yield f"{first}: the machine is only added at {show(self.added)}."
        if self.last and start < self.last.entry.end:
            yield f"{first}: it overlaps {self.last}."
        elif self.last and start < self.last.leaves:
            yield f"{first}: the machine is held by {self.last} until {show(self.last.leaves)}."
        for attempt in attempts:
            if self.last is None or attempt.leaves > self.last.leaves:
                self.last = attempt
        if self.stage.batch is None:
            return
        if (size := sum(job.size for job in jobs)) > self.stage.batch:
            yield f"{first}: its batch has a size of {show(size)}, but the limit is {show(self.stage.batch)}."
        for attempt, job in zip(attempts, jobs, strict=True):
            if job.family != jobs[0].family:
                yield f"{attempt}: it shares a batch with {jobs[0].id}, which is of another family."


@dataclass(eq=False, slots=True)
class Run:
    """The attempts that start together on one machine, and the work that they take.

    `unended` have not reached their stated end yet. `awaited` are those whose changeover is being done ahead, and
    whose job has yet to come. `revised` is the whole work once a `remaining` event has said what it is.
    """

    machine: Machine
    attempts: list[Attempt]
    stops: Stops
    changeover: Time
    family_before: str | None
    unended: list[Attempt] = field(default_factory=list)
    awaited: list[Attempt] = field(default_factory=list)
    is_changing_over: bool = False
    revised: Time | None = None

    @property
    def start(self) -> Time:
        return self.attempts[0].entry.start

    @property
    def work(self) -> Time:
        return self.changeover + max(each.time for each in self.attempts) if self.revised is None else self.revised

    def after(self, work: Time) -> Time:
        """When this much of its work is done."""
        return self.stops.carry_out(self.start, work)[0] if self.machine.stage.resumable and work else self.start + work

    def worked_until(self, at: Time) -> Time:
        return self.stops.worked(self.start, at) if self.machine.stage.resumable else at - self.start

    def revise(self, now: Time, remaining: Time) -> None:
        self.revised = self.worked_until(now) + remaining
        self.changeover = min(self.changeover, self.revised)

    def is_preparation(self, attempt: Attempt) -> bool:
        """A changeover done ahead may be given up at any time, and is then listed as interrupted."""
        is_ahead = self.machine.rule.ahead and self.changeover > 0
        return attempt.lost and is_ahead and attempt.entry.end <= self.after(self.changeover)

    def hours_faults(self, attempt: Attempt) -> Iterator[str]:
        """Judged by the hours that are known when it begins. Work in progress at time 0 may overrun a closure."""
        start, end, resumable = self.start, attempt.entry.end, self.machine.stage.resumable
        if attempt.inherited or not self.stops.hours:
            return
        until = start + 1 if resumable else start + self.work if attempt.time else end
        closed, what = self.stops.closed(start, until)
        if closed[0] < until and resumable:
            yield f"it starts while {what} is closed {_during(closed)}"
        elif closed[0] < until:
            yield f"{what} is closed {_during(closed)}{', before it could have ended' if closed[0] >= end else ''}"

    def downtime_faults(self, attempt: Attempt) -> Iterator[str]:
        if not self.stops.downtime.spans:
            return
        down = self.stops.down(self.start)
        if not self.machine.stage.resumable:
            if down[0] < attempt.entry.end or (down[0] <= self.start and not attempt.inherited):
                yield f"the machine is down {_during(down)}"
        elif down[0] <= self.start and not attempt.inherited:
            yield f"it starts while the machine is down {_during(down)}"

    def duration_faults(self, attempt: Attempt) -> Iterator[str]:
        """For an attempt that is listed as finished."""
        entry = attempt.entry
        if not self.machine.stage.resumable:
            if entry.end != self.start + self.work:
                yield f"it lasts {show(entry.end - entry.start)}, but must take {self._work_in_words()}"
            return
        end, pauses = self.stops.carry_out(self.start, self.work)
        if end == NEVER:
            yield "it cannot end, as the machine breaks down and is never repaired, or never opens again"
        elif end != entry.end:
            yield f"it must end at {show(end)}: it takes {self._work_in_words()}, and pauses {_all(pauses)}"
        elif entry.pauses is not None and entry.pauses != pauses:
            yield f"it is said to pause {_all(entry.pauses)}, but pauses {_all(pauses)}"

    def detail_faults(self, attempt: Attempt) -> Iterator[str]:
        entry = attempt.entry
        if entry.pauses and not self.machine.stage.resumable:
            yield "it has pauses, but its stage is not resumable"
        spent = min(self.changeover, self.worked_until(entry.end)) if attempt.lost else self.changeover
        if entry.changeover not in (None, self.changeover, spent):
            yield f"its changeover is said to be {show(entry.changeover or 0)}, but is {show(spent)}"

    def why_not_interrupted(self, attempt: Attempt) -> str:
        """For an attempt that is listed as interrupted, though nothing stopped it at its end."""
        if attempt.time and attempt.entry.end > (end := self.after(self.work)):
            return complete_at(end)
        if self.machine.stage.resumable:
            return "its stage is resumable, so a breakdown only pauses it"
        return f"the machine does not break down at {show(attempt.entry.end)}"

    def _work_in_words(self) -> str:
        time = show(self.work - self.changeover) + (", the longest in its batch" if len(self.attempts) > 1 else "")
        return f"{time} after a changeover of {show(self.changeover)}" if self.changeover else time


def complete_at(end: Time) -> str:
    return f"it was complete at {show(end)}, and could not be interrupted then"


def _during(span: Span) -> str:
    return f"from {show(span[0])} {'on' if span[1] == NEVER else f'to {show(span[1])}'}"


def _all(pauses: tuple[Span, ...]) -> str:
    listed = ", ".join(map(_during, pauses[:_PAUSES_SHOWN]))
    return f"{listed}, …" if len(pauses) > _PAUSES_SHOWN else listed or "nowhere"
