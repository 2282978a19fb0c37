"""Times by machine, changeovers and open hours, as the tables that kernels read."""

from typing import NamedTuple

import numpy as np

from ..shop.model import Shop
from .work import Ints, Work


class Tables(NamedTuple):
    """What an operation costs on each machine.

    The machines of a stage are `first_machine[stage]` up to that of the next stage. A job takes
    `times[row[machine], job]` on a machine, and 0 means that it cannot be done there; machines that are alike share
    a row. Family 0 is none. Between two different families, a changeover takes `changeovers[stage, old, new]`, where
    the last index stands for all higher ones too: those are the families that no pair names.
    """

    first_machine: Ints
    row: Ints
    times: Ints
    job_family: Ints
    machine_family: Ints
    changeovers: Ints


class Hours(NamedTuple):
    """Each machine's `OpenHours`, and whether operations may pause, by stage.

    `closed` holds spans. With `a, b, c = parts[machine]`, the machine's closures are `closed[a:b]`, and its weekly
    ones are `closed[b:c]`.
    """

    closed: Ints
    parts: Ints
    longest_shift: Ints
    resumable: Ints
    week: int


def tables_of(work: Work) -> Tables:
    situation = work.situation
    blocks, row = [], []
    rows = 0
    for index, stage in enumerate(situation.shop.stages):
        uneven = index in work.uneven
        blocks.append(_times_by_machine(work, index) if uneven else work.times[index : index + 1])
        row += [rows + place * uneven for place in range(len(stage.machines))]
        rows += len(blocks[-1])
    of_jobs = [state.job.family for state in situation.jobs]
    of_machines = [machine.family for machine in situation.machines]
    numbers, changeovers = _changeovers(situation.shop, of_jobs + of_machines)
    return Tables(
        np.array(work.first_machine, np.int64),
        np.array(row, np.int64),
        np.concatenate(blocks),
        np.array([numbers[family] for family in of_jobs], np.int64),
        np.array([numbers[family] for family in of_machines], np.int64),
        changeovers,
    )


def _times_by_machine(work: Work, stage: int) -> Ints:
    machines = work.situation.shop.stages[stage].machines
    cells = [state.job.times[stage] for state in work.situation.jobs]
    times = [[cell.get(name, 0) if isinstance(cell, dict) else cell for cell in cells] for name in machines]
    return np.where(work.times[stage] > 0, np.array(times, np.int64), 0)


def _changeovers(shop: Shop, families: list[str | None]) -> tuple[dict[str | None, int], Ints]:
    paired = {family for stage in shop.stages for pair in stage.changeover.pairs for family in pair[:2]}
    named = list(dict.fromkeys(family for family in families if family in paired))
    numbers = {family: number for number, family in enumerate(dict.fromkeys([None, *named, *families]))}
    changeovers = np.zeros((len(shop.stages), len(named) + 2, len(named) + 2), np.int64)
    for table, stage in zip(changeovers, shop.stages, strict=True):
        table[1:, 1:] = stage.changeover.default
        for old, new, time in stage.changeover.pairs:
            if old in numbers and new in numbers:
                table[numbers[old], numbers[new]] = time
    return numbers, changeovers


def hours_of(shop: Shop) -> Hours:
    by_machine = list(shop.hours.values())
    closed: list[tuple[int, int]] = []
    parts = {}
    for hours in dict.fromkeys(by_machine):
        first = len(closed)
        closed += hours.closures + hours.weekly
        parts[hours] = first, first + len(hours.closures), len(closed)
    return Hours(
        np.array(closed, np.int64).reshape(-1, 2),
        np.array([parts[hours] for hours in by_machine], np.int64),
        np.array([hours.longest_shift for hours in by_machine], np.int64),
        np.array([stage.resumable for stage in shop.stages], np.int64),
        by_machine[0].week,
    )
