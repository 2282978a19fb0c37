"""Flexible job shop files (`.fjs`), where they describe a hybrid flow shop.

A job's row has its count of operations, and for each of them a count of machines and that many machine-and-time
pairs. Machines that can stand in for one another make a stage.
"""

from decimal import Decimal

from ...shop.errors import InputError
from ..routes import machine_groups, stage_order
from .lines import Instance, Line

_Operation = dict[str, int | Decimal]


def holds_operations(jobs: int, rows: list[Line]) -> bool:
    try:
        return len(rows) == jobs and all(_operations(row) for row in rows)
    except InputError:
        return False


def from_operations(jobs: int, rows: list[Line], where: str) -> Instance:
    if len(rows) != jobs:
        raise InputError(f"{where}: {jobs} jobs need a row each, but {len(rows)} follow. See if the file is cut short.")
    operations = {f"J{number}": _operations(row) for number, row in enumerate(rows, 1)}
    groups = machine_groups(list(each) for its in operations.values() for each in its)
    machines = {"/".join(group): group for group in (sorted(each, key=lambda name: int(name[1:])) for each in groups)}
    stage_of = {machine: stage for stage, group in machines.items() for machine in group}
    routes = {job: [stage_of[next(iter(each))] for each in its] for job, its in operations.items()}
    order = stage_order(routes, where)
    by_stage = (dict(zip(routes[job], its, strict=True)) for job, its in operations.items())
    times = [[its.get(stage, 0) for stage in order] for its in by_stage]
    instance = Instance(times, len(order), "a flexible job shop whose jobs all pass the same groups of machines")
    instance.set_machines([machines[stage] for stage in order])
    return instance


def _operations(row: Line) -> list[_Operation]:
    numbers = iter(row.numbers(row.width, "numbers"))
    operations = []
    try:
        for _ in range(row.whole(next(numbers), "a count of operations")):
            operation = {}
            for _ in range(row.whole(next(numbers), "a count of machines")):
                machine = f"M{row.whole(next(numbers), 'a machine')}"
                operation[machine] = next(numbers)
            if not operation:
                raise InputError(f"{row.place}: an operation has no machine.")
            operations.append(operation)
    except StopIteration:
        raise InputError(f"{row.place}: the row ends in the middle of an operation. Is it cut short?") from None
    if next(numbers, None) is not None:
        raise InputError(f"{row.place}: numbers are left over after the job's {len(operations)} operations.")
    return operations
