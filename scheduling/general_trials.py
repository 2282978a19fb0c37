"""A situation as the general kernel reads it."""

from functools import cached_property

import numpy as np

from ..shop.situation import Priorities
from .general_kernel import ANY, FIRST, Outset, Space, run_trials, space_for
from .tables import hours_of, tables_of
from .work import Ints, Work, tails_of


class GeneralTrials:
    """Of the priorities, only the pins are used."""

    block = 1

    def __init__(self, work: Work, priorities: Priorities | None = None) -> None:
        self._work = work
        pins = _pins(work, priorities) if priorities and priorities.machines else np.zeros((0, 0), np.int64)
        self.outset = Outset(work.times, work.left, work.ended, work.free, work.transfers, pins)
        self.tables = tables_of(work)
        self.hours = hours_of(work.situation.shop)

    @cached_property
    def _tails(self) -> Ints:
        return tails_of(self._work.sure_times, self._work.transfers)

    def new_space(self) -> Space:
        return space_for(len(self._work.left), len(self._work.free))

    def run(self, space: Space, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None:
        run_trials(self.outset, self.tables, self.hours, self._tails, space, order, positions, makespans, ends)

    def in_ticks(self, ends: Ints) -> Ints:
        return ends


def _pins(work: Work, priorities: Priorities) -> Ints:
    shop = work.situation.shop
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(shop.stage_of)}
    unpinned = (None,) * len(shop.stages)
    pins = [
        numbers.get(pin, FIRST if state.expedited else ANY)
        for state in work.situation.jobs
        for pin in priorities.machines.get(state.job.id, unpinned)
    ]
    by_stage = np.array(pins, np.int64).reshape(-1, len(shop.stages)).T.copy()
    by_stage[work.times == 0] = ANY
    return by_stage
