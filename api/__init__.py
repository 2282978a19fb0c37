"""The public Python interface. What `__all__` names, as docs/python.md describes it, keeps working in every release."""

from ..scheduling.custom import JobView, ShopView, StageView
from ..scheduling.registry import register as register_strategy
from ..shop.errors import FlowshopError, InputError, Refused, RunError
from .experiments.conducting import experiment
from .experiments.estimates import Difference, Estimate
from .experiments.findings import Case, Experiment, Score
from .operators import Operator, Outcome, connect, send, status
from .results import Operation, Replan, Result
from .scenarios import Scenario, load
from .verbs import check, plan, replay, run, serve

__all__ = [
    "Case",
    "Difference",
    "Estimate",
    "Experiment",
    "FlowshopError",
    "InputError",
    "JobView",
    "Operation",
    "Operator",
    "Outcome",
    "Refused",
    "Replan",
    "Result",
    "RunError",
    "Scenario",
    "Score",
    "ShopView",
    "StageView",
    "check",
    "connect",
    "experiment",
    "load",
    "plan",
    "register_strategy",
    "replay",
    "run",
    "send",
    "serve",
    "status",
]
