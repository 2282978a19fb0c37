"""How plans are asked for and made known. Times are ticks. None of this is public."""

from ...shop.replanning import Manner
from ...shop.situation import Options, Plan, Priorities, Situation
from .content import Content, Step
from .negotiation import Exact

UNRANKED = 10**9
"""The rank of a job that has arrived since the last plan."""


class PlanRequest(Content, frozen=True):
    """Manager to strategy."""

    performative = "request"
    protocol = "flowshop-plan"
    step: Step
    strategy: str
    options: Options
    situation: Situation
    manner: Manner = Manner()


class CancelPlan(Content, frozen=True, tag="cancel-plan"):
    """Manager to strategy: an event has overtaken this request, so stop working on it."""

    performative = "cancel"
    protocol = "flowshop-plan"
    step: Step


class Planned(Content, frozen=True):
    """Strategy to manager: the priority update for the blackboard."""

    protocol = "flowshop-plan"
    step: Step
    plan: Plan


class Unplanned(Content, frozen=True):
    performative = "failure"
    protocol = "flowshop-plan"
    step: Step
    text: str


class Publish(Content, frozen=True):
    """Manager to strategy: the plan that answered step `plan` is recorded, so broadcast it to these job agents."""

    protocol = "flowshop-plan"
    step: Step
    plan: Step
    agents: dict[str, str]


class Priority(Content, frozen=True):
    """Strategy to job: its rank at each stage, and the machines that the plan names, if any.

    The manager repeats it from the blackboard for an agent that has missed it.
    """

    protocol = "flowshop-plan"
    step: Step
    ranks: tuple[int, ...]
    machines: tuple[str | None, ...] = ()


class Ranked(Content, frozen=True):
    """Job to manager: the priority that I hold at each stage, and my named machines. The blackboard goes by this."""

    protocol = "flowshop-plan"
    step: Step
    priorities: tuple[Exact, ...]
    machines: tuple[str | None, ...] = ()


class PriorityUpdates:
    """What one plan tells each job. Ranks count from 0 at each stage, and jobs that tie share a rank."""

    def __init__(self, priorities: Priorities, stages: int) -> None:
        self._machines, self._stages = priorities.machines, stages
        self._ranks: dict[str, tuple[int, ...]] = {
            job: (place,) * stages for place, job in enumerate(() if priorities.ranks else priorities.sequence)
        }
        columns = [_from_zero(column) for column in zip(*priorities.ranks.values(), strict=True)]
        self._ranks.update(zip(priorities.ranks, zip(*columns, strict=True), strict=True))

    def ranks(self, job: str) -> tuple[int, ...]:
        return self._ranks.get(job) or (UNRANKED,) * self._stages

    def message(self, step: Step, job: str) -> Priority:
        return Priority(step, self.ranks(job), self._machines.get(job, ()))


def _from_zero(ranks: tuple[int, ...]) -> list[int]:
    places = {rank: place for place, rank in enumerate(sorted(set(ranks)))}
    return [places[rank] for rank in ranks]
