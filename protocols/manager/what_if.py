"""What an event, or another strategy, would lead to. It is worked out on a copy of the blackboard."""

from collections.abc import Sequence
from typing import Any

from ...shop.model import Shop
from ...shop.schedule import JobOutcome, weighted_tardiness
from ...shop.situation import Options, Plan, Situation
from ...shop.ticks import Time, to_number
from ..roles.base import Progress
from ..state.views import Preview, Promise
from .event_inbox import cost_text


def previews(
    before: Situation, after: Situation, text: str, strategies: Sequence[str], options: Options, progress: Progress
) -> list[Preview]:
    """Blocks while the strategies think."""
    from ...scheduling.forecast import forecast
    from ...scheduling.planning import make_plan

    expected = forecast(before, before.plan.priorities)
    promised = _finishes(before, expected)
    jobs = {each.job.id: each.job for each in (*before.jobs, *after.jobs)}
    new = jobs.keys() - {each.job.id for each in before.jobs}
    result = []
    for strategy in strategies:
        plan = make_plan(after, strategy, options, progress)
        finishes = _finishes(after, plan)
        promises = (Promise(id, promised.get(id), finishes.get(id), job.due) for id, job in jobs.items())
        tardiness = weighted_tardiness(JobOutcome(jobs[id], finish=finish) for id, finish in finishes.items())
        changed = tuple(each for each in promises if each.before != each.after or each.job in new)
        result.append(Preview(strategy, text, expected.makespan, plan, tardiness, changed))
    return result


def _finishes(situation: Situation, plan: Plan) -> dict[str, Time]:
    finishes: dict[str, Time] = {}
    for operation in plan.operations:
        finishes[operation.job] = max(operation.end, finishes.get(operation.job, 0))
    for id in (*plan.blocked, *(each.job.id for each in situation.jobs if each.cancelled)):
        finishes.pop(id, None)
    return finishes


def preview_to_json(preview: Preview, shop: Shop) -> dict[str, Any]:
    def number(time: Time | None) -> object:
        return None if time is None else to_number(time)

    def words(promise: Promise) -> str:
        show = shop.calendar.show
        if promise.after is None:
            return f"{promise.job} would not finish."
        late = " That is past its due date." if promise.due is not None and promise.after > promise.due else ""
        was = "" if promise.before is None else f", not {show(promise.before)}"
        return f"{promise.job} would finish at {show(promise.after)}{was}.{late}"

    plan = preview.plan
    return {
        "strategy": preview.strategy,
        "text": f"{preview.text} {cost_text(shop, preview.before, plan.makespan, plan.blocked)}".strip(),
        "before": number(preview.before),
        "after": number(plan.makespan),
        "tardiness": number(preview.tardiness),
        "moved": plan.moved,
        "blocked": list(plan.blocked),
        "jobs": [
            {"job": each.job, "before": number(each.before), "after": number(each.after), "text": words(each)}
            for each in preview.changed
        ],
    }
