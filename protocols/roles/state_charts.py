"""The job's and the machine's state charts. The roles obey these tables, and the dashboard and docs draw them."""

from typing import TypeAlias

from ...shop.situation import MachineState

Chart: TypeAlias = dict[tuple[str, str], str]
"""(state, trigger) -> the next state. The first state listed is the initial one."""

JOB: Chart = {
    ("waiting", "released"): "requesting",
    ("waiting", "invited"): "requesting",
    ("requesting", "rejected"): "requesting",
    ("requesting", "no machine left"): "waiting",
    ("requesting", "accepted"): "processing",
    ("processing", "finished"): "waiting",
    ("processing", "lost"): "waiting",
    ("processing", "paused"): "paused",
    ("paused", "resumed"): "processing",
    ("processing", "finished the last"): "done",
}

MACHINE: Chart = {
    ("idle", "called"): "choosing",
    ("choosing", "not asked"): "idle",
    ("choosing", "accepted"): "busy",
    ("busy", "finished"): "idle",
    ("idle", "broke"): "down",
    ("busy", "broke"): "down",
    ("down", "repaired"): "idle",
    ("down", "resumed"): "busy",
}


def machine_state(machine: MachineState) -> str:
    """The state that the blackboard's entry stands for, between negotiations."""
    return "down" if machine.down_until is not None else "busy" if machine.operation else "idle"
