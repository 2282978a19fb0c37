"""Finds the one order of stages that every job's route follows, or says why the shop is not a flow shop."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ..shop.errors import InputError

JOB_SHOP = (
    "The jobs' routes differ, so this is a job shop. flowshop plans shops where all jobs pass the stages in one order."
)


def stage_order(routes: Mapping[str, Sequence[str]], where: str, advice: str = "") -> list[str]:
    """`routes` holds each job's stages. Stages that no route puts in order stand as they were first named."""
    first_named: dict[str, int] = {}
    steps: dict[tuple[str, str], str] = {}
    for job, route in routes.items():
        if len(set(route)) < len(route):
            again = next(stage for stage in route if route.count(stage) > 1)
            raise InputError(f'{where}: "{job}" comes to "{again}" twice. {JOB_SHOP}')
        for stage in route:
            first_named.setdefault(stage, len(first_named))
        for step in pairwise(route):
            steps.setdefault(step, job)
    graph: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(first_named, ()))
    for before, after in steps:
        graph.add(after, before)
    try:
        graph.prepare()
    except CycleError as error:
        loop = [f'job "{steps[a, b]}" has {a} before {b}' for a, b in pairwise(error.args[1])]
        raise InputError(f"{where}: {', '.join(loop[:-1][:4])}, but {loop[-1]}. {JOB_SHOP}{advice}") from None
    order: list[str] = []
    ready: list[tuple[int, str]] = []
    while graph.is_active():
        for stage in graph.get_ready():
            heapq.heappush(ready, (first_named[stage], stage))
        order.append(heapq.heappop(ready)[1])
        graph.done(order[-1])
    return order


def machine_groups(alternatives: Iterable[Sequence[str]]) -> list[list[str]]:
    """Machines that can stand in for one another, directly or through a third, in the order first named."""
    group_of: dict[str, list[str]] = {}
    for first, *others in alternatives:
        group = group_of.setdefault(first, [first])
        for machine in others:
            if (joining := group_of.setdefault(machine, [machine])) is not group:
                group += joining
                group_of.update(dict.fromkeys(joining, group))
    return list({id(group): group for group in group_of.values()}.values())
