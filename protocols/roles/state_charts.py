"""The job's and the machine's state charts. The roles obey these tables, and the dashboard and docs draw them."""

from typing import TypeAlias

from ...shop.situation import JobState, MachineState

Chart: TypeAlias = dict[tuple[str, str], str]
"""(state, trigger) -> the next state. The first state listed is the initial one."""

JOB: Chart = {
    ("waiting", "released"): "requesting",
    ("waiting", "invited"): "requesting",
    ("requesting", "rejected"): "requesting",
    ("requesting", "no machine left"): "waiting",
    ("requesting", "called off"): "waiting",
    ("requesting", "accepted"): "processing",
    ("processing", "finished"): "waiting",
    ("processing", "lost"): "waiting",
    ("processing", "paused"): "paused",
    ("paused", "resumed"): "processing",
    ("processing", "finished the last"): "done",
}

MACHINE: Chart = {
    ("idle", "called"): "choosing",
    ("choosing", "took none"): "idle",
    ("choosing", "accepted"): "busy",
    ("busy", "finished"): "idle",
    ("idle", "job stays"): "held",
    ("held", "job left"): "idle",
    ("idle", "broke"): "down",
    ("busy", "broke"): "down",
    ("held", "broke"): "down",
    ("down", "repaired"): "idle",
    ("down", "resumed"): "busy",
}


def machine_state(machine: MachineState) -> str:
    """The state that a machine's entry stands for, between negotiations. One that changes over ahead is idle."""
    if machine.down_until is not None:
        return "down"
    return "busy" if machine.operation else "held" if machine.held_by else "idle"


def job_state(job: JobState) -> str:
    """The state that a job's entry stands for, between negotiations. The entry does not show a pause."""
    return "processing" if job.operation else "waiting"
