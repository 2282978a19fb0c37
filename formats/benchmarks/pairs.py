"""Instance files with a row of machine-and-time pairs for each job, as in OR-Library and the VRF set.

Two sets add a section after the jobs. Ruiz's `SSD` has a matrix of setup times for each machine, under `M0`, `M1`, …
Vallada's `Reldue` has a row for each job, whose second number is its due date.
"""

from ...shop.errors import InputError
from ..routes import stage_order
from .lines import Instance, Line, Size


def holds_pairs(size: Size, rows: list[Line]) -> bool:
    """Whether every other number of the first row counts through the machines."""
    words = rows[0].text.split() if rows else []
    machines = set(words[::2])
    counted = ({str(first + each) for each in range(size.stages)} for first in (0, 1))
    return len(words) == 2 * size.stages and machines in counted


def from_pairs(size: Size, rows: list[Line], where: str) -> Instance:
    ends = next((index for index, row in enumerate(rows) if row.text.strip().isalpha()), len(rows))
    if ends != size.jobs:
        raise InputError(
            f"{where}: {size.jobs} jobs need a row of machines and times each, but {ends} rows follow. "
            "Mend the count, or see if the file is cut short."
        )
    steps = {}
    for number, row in enumerate(rows[:ends], 1):
        values = row.numbers(2 * size.stages, "numbers, a machine and a time for each stage")
        machines = [f"machine {row.whole(each, 'a machine')}" for each in values[::2]]
        steps[f"J{number}"] = list(zip(machines, values[1::2], strict=True))
    order = stage_order({job: [machine for machine, _ in its] for job, its in steps.items()}, where)
    if len(order) != size.stages:
        raise InputError(f"{where}: it should have {size.stages} machines, but its rows name {len(order)}.")
    times = [[by_machine[machine] for machine in order] for by_machine in map(dict, steps.values())]
    instance = Instance(times, size.stages, "a row of machine-and-time pairs for each job")
    if ends < len(rows):
        _add_section(instance, size, rows[ends], rows[ends + 1 :])
    return instance


def _add_section(instance: Instance, size: Size, title: Line, rows: list[Line]) -> None:
    name = title.text.strip().lower()
    numeric = [row for row in rows if not row.text.lstrip()[0].isalpha()]
    if name == "ssd" and len(numeric) == size.jobs * size.stages:
        instance.set_setups(numeric)
    elif name == "reldue" and len(rows) == size.jobs:
        values = [row.numbers(4, "numbers: release, due date and two weights", signed=True) for row in rows]
        instance.set_due_dates(tuple(due for _, due, _, _ in values))
        for job, (release, _, _, weight) in zip(instance.jobs, values, strict=True):
            job.update({key: value for key, value in (("release", release), ("weight", weight)) if value >= 0})
    else:
        raise InputError(f'{title.place}: after the jobs, only a whole section "SSD" or "Reldue" can be read.')
