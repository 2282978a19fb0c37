"""How the tests of `search` judge a plan."""


def figures(situation, plan):
    """Blocked jobs, the objective's weighted sum, and the makespan: lower is better, in that order."""
    total = 0
    for state in situation.jobs:
        job, objective = state.job, situation.shop.objective
        if state.cancelled or job.id in plan.blocked or objective == "makespan":
            continue
        end = max(operation.end for operation in plan.operations if operation.job == job.id)
        if objective == "flow-time":
            total += job.weight * (end - max(state.arrived, job.release))
        elif job.due is not None:
            total += job.weight * max(0, end - job.due)
    return len(plan.blocked), total, plan.makespan
