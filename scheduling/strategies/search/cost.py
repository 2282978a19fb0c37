"""What makes one plan better than another, in exact integers."""

from typing import NamedTuple

from ....shop.situation import Plan, Situation
from ....shop.ticks import NEVER, Time
from ...bounds import lower_bound
from ...work import Work, tails_of


class Cost(NamedTuple):
    """Lower is better, field by field. `lateness` is the weighted sum that the objective asks for, if any."""

    blocked: int
    lateness: int
    makespan: Time


def targets_and_weights(situation: Situation) -> tuple[list[Time], list[int]]:
    """Tardiness and flow time both charge a job its weight for each tick that it ends after some target."""
    states, objective = situation.jobs, situation.shop.objective
    weights = [0 if state.cancelled or objective == "makespan" else state.job.weight for state in states]
    if objective == "flow-time":
        return [max(state.arrived, state.job.release) for state in states], weights
    return [NEVER if state.job.due is None else state.job.due for state in states], weights


def cost_of(situation: Situation, plan: Plan) -> Cost:
    """A blocked job has no end, so it is not late."""
    if situation.shop.objective == "makespan":
        return Cost(len(plan.blocked), 0, plan.makespan)
    ends = {operation.job: operation.end for operation in plan.operations} | dict.fromkeys(plan.blocked, NEVER)
    return Cost(
        len(plan.blocked), _lateness(situation, [ends[state.job.id] for state in situation.jobs]), plan.makespan
    )


def least_cost(work: Work) -> Cost:
    """No plan that blocks no job costs less: the makespan's bound, and each job's end if it had the shop to itself."""
    alone = (
        work.left + tails_of(work.times, work.transfers)[0] + work.times[0] + work.transfers[0] * (work.times[0] > 0)
    )
    return Cost(0, _lateness(work.situation, alone.tolist()), lower_bound(work.situation))


def _lateness(situation: Situation, ends: list[Time]) -> int:
    charges = zip(ends, *targets_and_weights(situation), strict=True)
    return sum(weight * (end - target) for end, target, weight in charges if target < end < NEVER)
