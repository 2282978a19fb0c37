"""How agents are started, stopped and watched. None of this is public."""

from msgspec import Struct

from ...shop.model import Job, Shop
from ...shop.schedule import Operation
from ...shop.situation import MachineState
from .content import Content, Step


class Thinking(Struct, frozen=True, omit_defaults=True):
    """The request that the strategy is working on, the share of it that is done, and whether it is compiling."""

    step: Step
    share: float | None = None
    is_compiling: bool = False


class Heartbeat(Content, frozen=True):
    """Host or strategy to manager. `sent` counts the messages of its process, if that is not the manager's."""

    protocol = "flowshop-hosting"
    sent: int = 0
    thinking: Thinking | None = None


class AgentSpec(Struct, frozen=True, omit_defaults=True):
    """What a new agent starts from: a job and its running operation, or a machine."""

    address: str
    job: Job | None = None
    operation: Operation | None = None
    machine: MachineState | None = None


class Assign(Content, frozen=True):
    """Manager to host: start these agents and stop those. A term's first one brings the shop, and ends the last."""

    performative = "request"
    protocol = "flowshop-hosting"
    term: Step
    serial: int
    shop: Shop | None = None
    start: tuple[AgentSpec, ...] = ()
    stop: tuple[str, ...] = ()


class Hosted(Content, frozen=True):
    protocol = "flowshop-hosting"
    term: Step
    serial: int
