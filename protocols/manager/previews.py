"""What an event, or another strategy, would lead to. It is worked out on a copy of the blackboard."""

from typing import Any

from msgspec import Struct, to_builtins

from ...shop.model import Shop
from ...shop.schedule import JobOutcome, weighted_tardiness
from ...shop.situation import Options, Plan, Situation
from ...shop.ticks import Time, to_number
from ..roles.base import Progress
from ..state.views import Preview, Promise, SyncChanges
from ..state.wording import cost_text


class WhatIf(Struct, frozen=True):
    """The situation before an event and after it, the words for the event, and the strategies to try."""

    before: Situation
    after: Situation
    strategies: tuple[str, ...]
    text: str = ""
    sync: SyncChanges | None = None

    def previews(self, options: Options, progress: Progress) -> list[Preview]:
        """Blocks while the strategies think."""
        from ...scheduling.forecast import forecast
        from ...scheduling.planning import make_plan

        expected = forecast(self.before, self.before.plan.priorities)
        promised = _finishes(self.before, expected)
        jobs = {each.job.id: each.job for each in (*self.before.jobs, *self.after.jobs)}
        new = jobs.keys() - {each.job.id for each in self.before.jobs}
        previews = []
        for done, strategy in enumerate(self.strategies):
            progress(done, len(self.strategies))
            plan = make_plan(self.after, strategy, options, progress)
            finishes = _finishes(self.after, plan)
            promises = (Promise(id, promised.get(id), finishes.get(id), job.due) for id, job in jobs.items())
            tardiness = weighted_tardiness(JobOutcome(jobs[id], finish=finish) for id, finish in finishes.items())
            changed = tuple(each for each in promises if each.before != each.after or each.job in new)
            previews.append(Preview(strategy, self.text, expected.makespan, plan, tardiness, changed, self.sync))
        return previews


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
        "text": f"{preview.text} {cost_text(shop, preview.before, plan)}".strip(),
        "before": number(preview.before),
        "after": number(plan.makespan),
        "tardiness": number(preview.tardiness),
        "moved": plan.moved,
        "blocked": list(plan.blocked),
        "jobs": [
            {"job": each.job, "before": number(each.before), "after": number(each.after), "text": words(each)}
            for each in preview.changed
        ],
    } | ({"sync": to_builtins(preview.sync), "counts": preview.sync.counts()} if preview.sync else {})
