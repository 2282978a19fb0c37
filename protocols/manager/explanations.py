"""An agent's state and the reason for it, in words, as the blackboard shows them between negotiations."""

from ...shop.dispatch import earliest_start
from ...shop.errors import some_of
from ...shop.model import time_on
from ...shop.schedule import JobOutcome
from ...shop.situation import JobState, MachineState
from ...shop.ticks import NEVER
from ..roles.state_charts import machine_state
from ..state.blackboard import Blackboard
from ..state.history import History
from ..state.views import AgentView
from ..state.wording import down_words
from .negotiations import Negotiations
from .queues import Queues

_RECENT = 30


def job_view(floor: Negotiations, history: History, id: str) -> AgentView | None:
    recent = tuple(each for each in floor.recent if each.job == id)[-_RECENT:]
    if job := floor.board.jobs.get(id):
        return AgentView(*_job_state(floor.board, job), recent)
    outcome = history.outcome(id)
    return AgentView("done", _why_done(floor.board, outcome), recent) if outcome else None


def machine_view(floor: Negotiations, name: str) -> AgentView | None:
    machine = floor.board.machines.get(name)
    recent = tuple(each for each in floor.recent if each.machine == name)[-_RECENT:]
    return AgentView(machine_state(machine), f"{_machine_words(floor.board, machine)}.", recent) if machine else None


def _why_done(board: Blackboard, outcome: JobOutcome) -> str:
    if outcome.finish is None:
        return "It was cancelled." if outcome.cancelled else "It had nothing to do."
    return f"It finished at {board.shop.calendar.show(outcome.finish)}."


def _job_state(board: Blackboard, job: JobState) -> tuple[str, str]:
    if job.operation is None:
        return "waiting", _why_waiting(board, job)
    machine = board.machines[job.operation.machine]
    return "processing" if machine.down_until is None else "paused", f"{_machine_words(board, machine)}."


def _why_waiting(board: Blackboard, job: JobState) -> str:
    shop, stage, queues = board.shop, board.shop.stages[job.stage], Queues(board)
    if job.ready > board.now:
        cause = f"It is on its way to {stage.name}" if job.left else "It is not released"
        return f"{cause} until {shop.calendar.show(job.ready)}."
    pin = queues.pin(job, job.stage)
    able = [name for name in ([pin] if pin else stage.machines) if time_on(job.job.times[job.stage], name)]
    reasons = []
    for machine in (board.machines[name] for name in able[:4]):
        start = earliest_start(shop, job.job, machine, board.now)
        if machine_state(machine) == "idle" and board.now < start < NEVER:
            reasons.append(f"{machine.name} has no open time for it before {shop.calendar.show(start)}")
        else:
            reasons.append(_machine_words(board, machine))
    ahead = queues.ahead_of(job)
    place = f"Ahead of it: {some_of(ahead)}." if ahead else "It is next."
    return f"It waits for {pin or stage.name}. {place} {'; '.join(reasons)}."


def _machine_words(board: Blackboard, machine: MachineState) -> str:
    show = board.shop.calendar.show
    if machine.down_until is not None:
        return down_words(board.shop, machine.name, machine.down_until)
    if machine.operation and board.floor.stands_ready(machine):
        return f"{machine.name} stands ready for {machine.operation.job}, until the floor says that it has started"
    if machine.operation and board.is_real:
        job, end = machine.operation.job, show(machine.operation.end)
        return f"{machine.name} works on {job}, with its end expected at {end}"
    if machine.operation:
        return f"{machine.name} works on {machine.operation.job} until {show(machine.operation.end)}"
    opens = board.shop.hours[machine.name].earliest_start(board.now, 0, resumable=True)
    if opens > board.now:
        return f"{machine.name} is closed until {show(opens)}"
    if awaited := Queues(board).awaited_by(machine.name):
        return f"{machine.name} waits for {awaited.job.id}, as planned"
    return f"{machine.name} is idle"
