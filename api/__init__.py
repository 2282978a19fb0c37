"""The public Python interface. What `__all__` names, as docs/python.md describes it, keeps working in every release."""

from ..experiments.estimates import Difference, Estimate
from ..experiments.experiment import experiment
from ..experiments.findings import Case, Experiment, Score
from ..formats.loading import Scenario, load
from ..protocols.roles.policies.interface import JobPolicy, MachinePolicy, MachineView, OfferView, RequestView
from ..scheduling.strategies.custom import JobView, ShopView, StageView
from ..scheduling.strategies.registry import register as register_strategy
from ..shop.errors import FlowshopError, InputError, Refused, RunError
from .functions import check, plan, replay, run, serve
from .operators import Operator, Outcome, connect, send, status
from .results import Operation, Replan, Result

__all__ = [
    "Case",
    "Difference",
    "Estimate",
    "Experiment",
    "FlowshopError",
    "InputError",
    "JobPolicy",
    "JobView",
    "MachinePolicy",
    "MachineView",
    "OfferView",
    "Operation",
    "Operator",
    "Outcome",
    "Refused",
    "Replan",
    "RequestView",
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
