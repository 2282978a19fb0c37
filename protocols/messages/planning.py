"""How plans are asked for and made known. Times are ticks. None of this is public."""

from ...shop.replanning import Manner
from ...shop.situation import Options, Plan, Situation
from .content import Content, Step


class PlanRequest(Content, frozen=True):
    """Manager to strategy. `agents` are the addresses of the situation's jobs."""

    performative = "request"
    protocol = "flowshop-plan"
    step: Step
    strategy: str
    options: Options
    situation: Situation
    agents: dict[str, str]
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


class Priority(Content, frozen=True):
    """Strategy to job: its rank at each stage, and the machines that the plan names, if any."""

    protocol = "flowshop-plan"
    step: Step
    ranks: tuple[int, ...]
    machines: tuple[str | None, ...] = ()
