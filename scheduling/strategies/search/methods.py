"""Which kernels suit a shop, by its features alone, and each of them as a chain that answers with a draft."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ....shop.features import Feature
from ....shop.ticks import NEVER, Time
from ...constraints.buffers import UNLIMITED
from ...engine.placement.draft import Draft, Mask
from ...engine.placement.placer import Placer
from ...engine.placement.timetable import NONE
from ...engine.problem import Problem, problem_of
from ...work import Ints, Work
from .assignment.search import AssignmentSearch
from .budget import Budget
from .cost import Cost
from .general.search import GeneralSearch
from .line.search import line_search
from .scaling import HANDLED, ScaledShop, choice_matters, scaled_shop
from .sequence.beam import beam_sequence
from .sequence.search import SequenceSearch, Start

Chain: TypeAlias = Callable[[Budget], tuple[Any, Draft]]
"""One thread's search. It answers with its best draft, after a score that only its own kind can be compared with."""

_OverSequences: TypeAlias = SequenceSearch | AssignmentSearch

_SHARES_TO_ORDER = {"makespan": (0.0, 0.0), "tardiness": (0.15, 0.55), "flow-time": (0.7, 0.5)}
"""Of the time, for the lanes to find a good order before machines are chosen. The chains take these in turn."""
_MOST_CHOICES = 4_000_000
_FEWEST_FOR_A_BEAM = 60
_MOST_CYCLES = 2000
_GAPS_BEHIND_A_HEAD = 64


def _suits_a_beam(scaled: ScaledShop, features: Feature, operations: float) -> bool:
    """A long line whose jobs are all there and weigh the same, for flow time or for the makespan without buffers."""
    shop, (jobs, stages) = scaled.shop, scaled.shop.times.shape
    is_even = scaled.routes is None and shop.left.max() <= shop.free[0] and shop.weight.min() == shop.weight.max()
    has_a_guide = Feature.FLOW_TIME in features or (shop.is_blocking and Feature.TARDINESS not in features)
    return bool(is_even) and has_a_guide and jobs >= _FEWEST_FOR_A_BEAM and jobs * jobs * stages <= operations


class PlacingMethods:
    """The searches whose plans the placement driver times: all but the plain one."""

    def __init__(self, work: Work, start: Draft, frozen: Mask, goal: Cost, makespan: Time) -> None:
        """`frozen` operations keep their machines and order in `start`, whose makespan is given."""
        now = work.situation.now
        self._work, self._goal, self._horizon = work, goal, min(now + 2 * max(makespan - now, 1), NEVER // 2)
        self._problem = problem_of(work)
        if self._problem.horizon < self._horizon:
            self._problem = Problem(work, self._horizon)
        self._placer = Placer(self._problem, start, frozen)
        self._general = GeneralSearch(self._placer, goal)

    def general(self, start: Draft, *, is_polished: bool) -> Chain:
        return lambda budget: self._general.run(start, is_polished, budget)

    def quick(self, start: Draft, beam_operations: float = 0) -> Chain | None:
        """A search over one sequence of all jobs behind the head, if some kernel lists all the shop's features.

        It may time so many operations in a beam search for its first sequence.
        """
        work, problem = self._work, self._problem
        if work.features not in HANDLED | Feature.MAX_WAITS or not self._is_small_enough():
            return None
        rest, families = self._behind_the_head
        if np.count_nonzero(rest.times.any(axis=0)) < 2:
            return None
        scaled = scaled_shop(problem, rest, families, self._horizon, self._goal.makespan)
        line = line_search(problem, scaled, work.features, families)
        if line is None and (
            work.features not in HANDLED or not np.isin(problem.buffers.places[1:], (0, UNLIMITED)).all()
        ):
            return None
        is_planned = (rest.times > 0) & (start.starts < NEVER)
        first = np.argsort(np.where(is_planned, start.starts, 0).max(axis=0)[scaled.jobs], kind="stable")
        assigns = choice_matters(work.situation.shop, work.features)
        is_fitted = _suits_a_beam(scaled, work.features, beam_operations)
        if is_fitted:
            first = beam_sequence(scaled.shop, beam_operations, for_flow_time=Feature.FLOW_TIME in work.features)

        def draft(method: _OverSequences, order: Ints) -> Draft:
            machines = np.full_like(work.times, NONE)
            if line is None and (chosen := method.machines(order)) is not None:
                machines[:, scaled.jobs] = np.minimum(chosen.T, len(work.free) - 1)
                machines[rest.times == 0] = NONE
            return self._general.draft(
                self._general.by_jobs(scaled.jobs[order], machines, _GAPS_BEHIND_A_HEAD * bool(len(self._placer.head)))
            )

        def run(method: _OverSequences, start: Start, budget: Budget) -> tuple[Any, Ints]:
            return (line or method).run(start, budget, lambda best: budget.show(lambda: draft(method, best())))

        def chain(budget: Budget) -> tuple[Any, Draft]:
            method: _OverSequences = SequenceSearch(scaled, budget.chain)
            start, machines = Start(first, is_fitted), None
            share = _SHARES_TO_ORDER[work.situation.shop.objective][budget.chain % 2]
            if assigns and share:
                with budget.only(share):
                    _, order = run(method, start, budget)
                start, machines = Start(order, is_fitted), method.machines(order)
            if assigns:
                method = AssignmentSearch(scaled, machines, cooled=share)
            score, order = run(method, start, budget)
            return score, draft(method, order)

        return chain

    def _is_small_enough(self) -> bool:
        work = self._work
        cycles = [hours.cycle for hours in work.situation.shop.hours.values() if hours.cycle]
        is_listed = Feature.CHANGEOVERS not in work.features or not len(self._problem.changeovers.hashed)
        is_near = not cycles or self._horizon - work.situation.now < _MOST_CYCLES * min(cycles)
        return is_listed and is_near and len(work.left) * len(work.free) <= _MOST_CHOICES

    @cached_property
    def _behind_the_head(self) -> tuple[Work, Ints]:
        """The work that is left once the head is done, and the machines' families then."""
        work, timetable = self._work, self._placer.new_space()
        is_placed, placed = (
            timetable.operations("machine") != NONE,
            timetable.bookings[timetable.bookings["machine"] != NONE],
        )
        is_holding = self._placer.rules.places[placed["next_stage"]] == 0
        free = work.free.copy()
        np.maximum.at(free, placed["machine"], np.where(is_holding, placed["taken"], placed["end"]))
        left = np.maximum(work.left, np.where(is_placed, timetable.operations("end"), -NEVER).max(axis=0))
        rest = replace(work, times=work.times * ~is_placed, left=left, free=free)
        return replace(rest, times=rest.sure_times), timetable.bookings["family"][timetable.last]
