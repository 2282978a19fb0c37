"""An agent's state and the reason for it, in words, as the blackboard shows them between negotiations."""

from collections import Counter

from ....shop.dispatch import changeover_end, load_of, resource_use
from ....shop.errors import some_of
from ....shop.schedule import JobOutcome
from ....shop.situation import JobState, MachineState
from ....shop.ticks import NEVER, Time
from ...roles.state_charts import machine_state
from ...state.history import History
from ...state.views import AgentView
from ...state.wording import down_words
from .coordinator import Negotiations

_RECENT = 30
_MACHINES_NAMED = 4


def job_view(negotiations: Negotiations, history: History, id: str) -> AgentView | None:
    recent = tuple(each for each in negotiations.recent if each.job == id)[-_RECENT:]
    if job := negotiations.board.jobs.get(id):
        return AgentView(*_Explainer(negotiations).job(job), recent)
    outcome = history.outcome(id)
    return AgentView("done", _Explainer(negotiations).why_done(outcome), recent) if outcome else None


def machine_view(negotiations: Negotiations, name: str) -> AgentView | None:
    machine = negotiations.board.machines.get(name)
    recent = tuple(each for each in negotiations.recent if each.machine == name)[-_RECENT:]
    return (
        AgentView(machine_state(machine), f"{_Explainer(negotiations).machine(machine)}.", recent) if machine else None
    )


class _Explainer:
    def __init__(self, negotiations: Negotiations) -> None:
        self._board, self._shop = negotiations.board, negotiations.board.shop
        self._queues, self._away = negotiations.fresh_queues(), negotiations.own_agents.away
        self._show = self._shop.calendar.show

    def why_done(self, outcome: JobOutcome) -> str:
        if outcome.finish is None:
            return "It was cancelled." if outcome.cancelled else "It had nothing to do."
        return f"It finished at {self._show(outcome.finish)}."

    def job(self, job: JobState) -> tuple[str, str]:
        """Its state, and the reason."""
        if job.operation:
            machine = self._board.machines[job.operation.machine]
            return "processing" if machine.down_until is None else "paused", f"{self.machine(machine)}."
        stage, sentences = self._shop.stages[job.stage], [self._why_waiting(job)]
        if job.holding:
            sentences.append(f"It holds {job.holding.machine}, because there is no place for it before {stage.name}.")
        if stage.max_wait is not None and job.left:
            limit = job.left[1] + stage.max_wait
            verb = "has been over its longest wait since" if limit < self._board.now else "must be on a machine by"
            sentences.append(f"It {verb} {self._show(limit)}.")
        return "waiting", " ".join(sentences)

    def _why_waiting(self, job: JobState) -> str:
        now, stage, start = self._board.now, self._shop.stages[job.stage], self._queues.planned_start(job, job.stage)
        if job.ready > now:
            cause = f"It is on its way to {stage.name}" if job.left else "It is not released"
            return f"{cause} until {self._show(job.ready)}."
        own = self._queues.own_machine(job, job.stage)
        if start is not None and start > now:
            when = "a repair" if start == NEVER else self._show(start)
            return f"The plan keeps it back from {own or stage.name} until {when}."
        able = [name for name in ([own] if own else stage.machines) if self._shop.time_on(job.job, name)]
        reasons = dict.fromkeys(self._why_not_on(job, self._board.machines[name]) for name in able[:_MACHINES_NAMED])
        ahead, is_pinned = self._queues.ahead_of(job), job.job.id in self._board.pins.get(own or "", ())
        place = f"Ahead of it: {some_of(ahead)}." if ahead else "It is next."
        return f"It {'is pinned to' if is_pinned else 'waits for'} {own or stage.name}. {place} {'; '.join(reasons)}."

    def _why_not_on(self, job: JobState, machine: MachineState) -> str:
        if machine not in self._queues.idle(job.stage) or self._queues.awaited_by(machine.name) not in (None, job):
            return self.machine(machine)
        if machine.name in self._board.refusals.get(job.job.id, ()):
            return f"A policy keeps it from {machine.name}"
        now, load = self._board.now, load_of(self._shop, [job.job], machine)
        for name, units in Counter(load.needs + load.changeover_needs).items():
            if words := self._why_lacking(name, units):
                return words
        if now < (start := load.earliest_start(self._shop, now)) < NEVER:
            return f"{machine.name} has no open time for it before {self._show(start)}"
        return self.machine(machine)

    def _why_lacking(self, resource: str, units: int) -> str | None:
        board, users = self._board, list[tuple[Time, str]]()
        for machine in board.machines.values():
            if operations := (machine.preparing,) if machine.preparing else machine.operations:
                first, jobs = operations[0], [board.jobs[each.job].job for each in operations]
                ends = (end for name, (_, end) in resource_use(self._shop, first, jobs) if name == resource)
                users += ((end, machine.name) for end in ends if end > board.now or end == first.end)
        if len(users) + units > self._shop.resource_counts[resource]:
            places = [f"at {name} {self._until(end)}" for end, name in sorted(set(users))]
            return f"It waits for the {resource}, who is {some_of(places, 3)}"
        back = self._shop.resource_hours[resource].earliest_start(board.now, 0, resumable=True)
        return f"It waits for the {resource}, who is off shift {self._until(back)}" if back > board.now else None

    def _until(self, end: Time) -> str:
        if end < self._board.now:
            return f"and was due to end at {self._show(end)}"
        return "until further notice" if end == NEVER else f"until {self._show(end)}"

    def machine(self, machine: MachineState) -> str:
        name, now = machine.name, self._board.now
        if machine.down_until is not None:
            return down_words(self._shop, name, machine.down_until)
        if machine.operation:
            jobs = some_of([each.job for each in machine.operations])
            if self._board.floor.stands_ready(machine):
                return f"{name} stands ready for {jobs}, until the floor says that it has started"
            if self._board.is_real:
                return f"{name} works on {jobs}, with its end expected at {self._show(machine.operation.end)}"
            return f"{name} works on {jobs} {self._until(machine.operation.end)}"
        if machine.held_by:
            return f"{name} is held by {some_of(machine.held_by)}, for lack of a place at the next stage"
        if machine.preparing:
            return f"{name} changes over for {machine.preparing.job} {self._until(changeover_end(machine.preparing))}"
        if name in self._away:
            return f"{name} takes no work while its own agent is away"
        if (opens := self._shop.hours[name].earliest_start(now, 0, resumable=True)) > now:
            return f"{name} is closed {self._until(opens)}"
        if awaited := self._queues.awaited_by(name):
            return f"{name} waits for {awaited.job.id}, as {'pinned' if name in self._board.pins else 'planned'}"
        return f"{name} is idle"
