"""Plans that a real floor can work to: they say what each machine does next, and change little after a slip."""

from msgspec.structs import replace

from ..shop.replanning import Manner
from ..shop.situation import Options, Plan, Priorities, Situation
from ..shop.ticks import UNIT, Time
from .forecast import forecast
from .planning import count_moved, make_plan
from .strategies.insertion import Progress


def make_steady_plan(
    situation: Situation, strategy: str, options: Options, manner: Manner, progress: Progress | None = None
) -> Plan:
    """The same as `make_plan`, unless the manner asks for more."""
    if manner.keeps_priorities:
        plan = _by_priorities_in_force(situation, options)
    else:
        plan = make_plan(situation, strategy, options, progress)
    if manner.least_gain is not None:
        plan = _after_a_slip(situation, plan, manner.next_jobs, manner.least_gain)
    if manner.named_stages:
        plan = replace(plan, priorities=_naming_machines(situation, plan, manner.named_stages))
    return plan


def _by_priorities_in_force(situation: Situation, options: Options) -> Plan:
    plan = make_plan(situation, "fifo", options)
    ranks = situation.plan.priorities.ranks
    if not ranks or plan.priorities.machines:  # a plan that must name machines can inherit only the sequence
        return plan
    last = (1 + max(map(max, ranks.values())),) * len(situation.shop.stages)
    ranks = {job: ranks.get(job, last) for job in plan.priorities.sequence}
    return _expected(situation, replace(plan.priorities, ranks=ranks), plan.seconds)


def _after_a_slip(situation: Situation, fresh: Plan, next_jobs: dict[str, str], least_gain: Time) -> Plan:
    """The old order or the strategy's new one, each behind the jobs that must come next."""
    if any(stage.max_wait is not None for stage in situation.shop.stages):
        return fresh  # only a plan that is placed anew keeps the longest waits
    kept, reordered = (
        _expected(situation, _led_by(situation, each.priorities, next_jobs), fresh.seconds)
        for each in (situation.plan, fresh)
    )
    (old_cost, old_end), (new_cost, new_end) = (_cost(situation, each) for each in (kept, reordered))
    gain = old_cost - new_cost or old_end - new_end
    frees_jobs = len(reordered.blocked) < len(kept.blocked)
    return reordered if frees_jobs or (gain > least_gain and len(reordered.blocked) == len(kept.blocked)) else kept


def _expected(situation: Situation, priorities: Priorities, seconds: float) -> Plan:
    plan = forecast(situation, priorities)
    return replace(plan, moved=count_moved(situation.plan, plan), seconds=seconds)


def _ranks(situation: Situation, priorities: Priorities) -> dict[str, list[int]]:
    """Each job's rank at each stage, also where the priorities are one sequence."""
    places = {job: place for place, job in enumerate(priorities.sequence)}
    stages = len(situation.shop.stages)
    return {
        id: list(priorities.ranks.get(id) or [places.get(id, len(places))] * stages)
        for id in (state.job.id for state in situation.jobs)
    }


def _led_by(situation: Situation, priorities: Priorities, next_jobs: dict[str, str]) -> Priorities:
    """The priorities with each of these jobs named for its machine, and ranked first there."""
    ranks, nowhere = _ranks(situation, priorities), (None,) * len(situation.shop.stages)
    machines = {job: list(priorities.machines.get(job, nowhere)) for job in ranks}
    first = min(map(min, ranks.values()), default=0) - 1
    for machine, job in next_jobs.items():
        stage = situation.shop.stage_of[machine]
        ranks[job][stage], machines[job][stage] = first, machine
    sequence = dict.fromkeys([*(job for job in priorities.sequence if job in ranks), *ranks])
    return Priorities(
        tuple(sequence),
        {job: tuple(each) for job, each in ranks.items()},
        {job: tuple(each) for job, each in machines.items()},
        {job: starts for job, starts in priorities.starts.items() if job in ranks},
    )


def _cost(situation: Situation, plan: Plan) -> tuple[Time, Time]:
    """The shop's objective, but for a constant, and the makespan."""
    if situation.shop.objective == "makespan":
        return plan.makespan, plan.makespan
    finishes: dict[str, Time] = {}
    for operation in plan.operations:
        finishes[operation.job] = max(operation.end, finishes.get(operation.job, 0))
    total = 0
    for job in (state.job for state in situation.jobs if not state.cancelled):
        due = job.due if situation.shop.objective == "tardiness" else 0
        total += 0 if due is None else job.weight * max(0, finishes.get(job.id, 0) - due)
    return total // UNIT, plan.makespan


def _naming_machines(situation: Situation, plan: Plan, stages: tuple[int, ...]) -> Priorities:
    """Priorities under which each machine of these stages does what the plan expects of it, in that order.

    An expedited job outranks all others, so a machine named for it would wait for it and do nothing else. It keeps
    what the strategy gave it.
    """
    priorities, nowhere = plan.priorities, (None,) * len(situation.shop.stages)
    ranks = _ranks(situation, priorities)
    machines = {job: list(priorities.machines.get(job, nowhere)) for job in ranks}
    expedited = {state.job.id for state in situation.jobs if state.expedited}
    in_order = sorted(plan.operations, key=lambda each: (each.start, ranks[each.job][each.stage]))
    for each in ranks.values():
        for stage in stages:
            each[stage] = len(in_order)
    for place, operation in enumerate(in_order):
        if operation.stage in stages:
            ranks[operation.job][operation.stage] = place
            if operation.job not in expedited:
                machines[operation.job][operation.stage] = operation.machine
    return replace(
        priorities,
        ranks={job: tuple(each) for job, each in ranks.items()},
        machines={job: tuple(each) for job, each in machines.items()},
    )
