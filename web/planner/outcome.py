"""A plan as the planner judges it: its result, its figures, its late orders, and how it differs from another."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ...formats.charts.chart_data import units
from ...scheduling.bounds import lower_bound, objective_bound
from ...shop.dispatch import overdue_waits
from ...shop.errors import Refused, some_of
from ...shop.initial_situation import opening
from ...shop.model import Shop
from ...shop.scenario import Scenario
from ...shop.schedule import JobOutcome, Operation, Replan, Result
from ...shop.situation import Plan
from ...shop.ticks import Time

MOST_ORDERS_LISTED = 200


def result_of_plan(scenario: Scenario, plan: Plan) -> Result:
    """What the shop would have done once it has followed the plan to its end."""
    shop, blocked = scenario.shop, set(plan.blocked)
    places = {machine: place for place, machine in enumerate(shop.stage_of)}
    operations = tuple(sorted(plan.operations, key=lambda each: (each.start, places[each.machine])))
    finishes = {each.job: each.end for each in sorted(operations, key=lambda each: each.stage)}
    situation = opening(shop, scenario.jobs)
    return Result(
        shop=shop,
        strategy="search",
        lower_bound=lower_bound(situation),
        objective_bound=objective_bound(situation),
        messages=0,
        jobs=tuple(
            JobOutcome(job, finish=None if job.id in blocked else finishes.get(job.id)) for job in scenario.jobs
        ),
        operations=operations,
        replans=(Replan(0, ("start",), "search", plan.makespan, plan.seconds, optimal=plan.optimal),),
        blocked=plan.blocked,
        overdue_waits=overdue_waits(shop, operations),
    )


def figures(result: Result) -> dict[str, Any]:
    finished = [each for each in result.jobs if each.finish is not None]
    return {
        "finish": units(result.makespan),
        "bound": units(result.lower_bound),
        "orders": len(result.jobs),
        "dated": sum(each.job.due is not None for each in result.jobs),
        "late": sum(each.lateness > 0 for each in result.jobs),
        "lateness": units(sum(each.lateness for each in result.jobs)),
        "leadTime": units(sum(each.flow_time for each in finished) // max(len(finished), 1)),
        "changeovers": units(sum({(it.machine, it.start): it.changeover for it in result.operations}.values())),
        "blocked": result.blocked,
    }


def late_orders(result: Result) -> list[dict[str, Any]]:
    """The latest first, each with what holds it up."""
    routes: dict[str, list[Operation]] = {}
    lanes: dict[str, list[Operation]] = {}
    for operation in result.operations:
        routes.setdefault(operation.job, []).append(operation)
        lanes.setdefault(operation.machine, []).append(operation)
    late = sorted((each for each in result.jobs if each.lateness), key=lambda each: -each.lateness)
    return [
        {
            "job": each.job.id,
            "due": units(each.job.due),
            "finish": units(each.finish),
            "by": units(each.lateness),
            "why": _hold_up(result.shop, each, sorted(routes[each.job.id], key=lambda it: it.stage), lanes),
        }
        for each in late[:MOST_ORDERS_LISTED]
    ]


def _hold_up(shop: Shop, outcome: JobOutcome, route: list[Operation], lanes: dict[str, list[Operation]]) -> str:
    """The order's longest wait and its cause, unless it would be late with no wait at all."""
    long, waits = shop.calendar.show_duration, list(_waits(shop, outcome.job.release, route))
    if sum(operation.start - since for since, operation in waits) < outcome.lateness:
        begins = shop.calendar.show(outcome.job.release)
        return f"It cannot be on time: it may begin at {begins}, and its own work lasts past the due date."
    since, operation = max(waits, key=lambda wait: wait[1].start - wait[0])
    machine, until = operation.machine, operation.start
    before = [each.job for each in lanes[machine] if each.start < until and (each.leaves or each.end) > since]
    closed = sum(min(b, until) - max(a, since) for a, b in shop.hours[machine].closed_between(since, until))
    causes = [f"is closed for {long(closed)}"] * bool(closed) + [f"works on {some_of(before, 3)}"] * bool(before)
    if not causes:
        needs = dict.fromkeys([*shop.needs_of([outcome.job], operation.stage), *shop.changeover_of(machine).needs])
        causes = [f"lacks {' or '.join(needs)}" if needs else "is held back for the stages after it"]
    stage = shop.stages[operation.stage].name
    return f"It waits {long(until - since)} for {stage}, while {machine} {' and '.join(causes)}."


def _waits(shop: Shop, release: Time, route: list[Operation]) -> Iterator[tuple[Time, Operation]]:
    """Each operation with the time from which the job was ready for it."""
    yield min(release, route[0].start), route[0]
    for previous, operation in pairwise(route):
        yield min(previous.end + shop.stages[operation.stage].transfer, operation.start), operation


def comparison(first: Result, second: Result) -> dict[str, Any]:
    """The orders that end earlier or later in the second plan. Changes in lateness come first, the largest leading."""
    shift = _start_shift(first.shop, second.shop)
    earlier = {each.job.id: each for each in first.jobs if each.finish is not None}
    changes = [
        (each.lateness - old.lateness, each.finish + shift - (old.finish or 0), old, each)
        for each in second.jobs
        if each.finish is not None and (old := earlier.get(each.job.id))
    ]
    changes.sort(key=lambda change: (-abs(change[0]), -abs(change[1])))

    def listed(sign: int) -> dict[str, Any]:
        orders = [
            {"job": new.job.id, "by": units(by), "before": _ending(old), "after": _ending(new)}
            for _, by, old, new in changes
            if sign * by > 0
        ]
        return {"count": len(orders), "orders": orders[:MOST_ORDERS_LISTED]}

    return {"gain": listed(-1), "lose": listed(1)}


def _start_shift(first: Shop, second: Shop) -> Time:
    """How much later the second plan's time 0 is. Plans in different units cannot be compared."""
    if first.calendar.unit != second.calendar.unit:
        raise Refused(f"One plan counts in {first.calendar.unit}s, and the other in {second.calendar.unit}s.")
    return first.calendar.time_of(second.calendar.start) if first.calendar.start and second.calendar.start else 0


def _ending(outcome: JobOutcome) -> dict[str, Any]:
    return {"finish": units(outcome.finish), "late": units(outcome.lateness)}
