"""How agents are started, stopped and watched. None of this is public."""

from typing import Literal

from msgspec import Struct

from ...shop.model import Shop
from ...shop.situation import JobState, MachineState
from .content import Content, Step
from .negotiation import Use


class Thinking(Struct, frozen=True, omit_defaults=True):
    """The request that the strategy is working on, the share of it that is done, and whether it is compiling."""

    step: Step
    share: float | None = None
    is_compiling: bool = False


class Heartbeat(Content, frozen=True):
    """Host or strategy to manager. `sent` counts the messages of its process, if that is not the manager's.

    `capacity` is the number of agents that a host has room for, if it knows of a limit.
    """

    protocol = "flowshop-hosting"
    sent: int = 0
    thinking: Thinking | None = None
    capacity: int | None = None


class ResourceState(Struct, frozen=True):
    name: str
    count: int
    uses: tuple[Use, ...] = ()


class AgentSpec(Struct, frozen=True, omit_defaults=True):
    """What a new agent starts from: a job, a machine or a resource. `policy` names an installed policy."""

    address: str
    job: JobState | None = None
    machine: MachineState | None = None
    resource: ResourceState | None = None
    policy: str | None = None

    @property
    def name(self) -> str:
        if self.job:
            return self.job.job.id
        named = self.machine or self.resource
        return named.name if named else ""


class Assign(Content, frozen=True):
    """Manager to host: start these agents and stop those.

    A `term` is the time during which one manager counts on this host. Its first order, with `serial` 1, stops all
    agents of earlier terms. `shop` is there if a machine host does not know the shop as it is now.
    """

    performative = "request"
    protocol = "flowshop-hosting"
    term: Step
    serial: int
    shop: Shop | None = None
    start: tuple[AgentSpec, ...] = ()
    stop: tuple[str, ...] = ()


class Hosted(Content, frozen=True):
    """Host to manager: the order is carried out. The agents in `choosy` have a policy with a ranking of its own."""

    protocol = "flowshop-hosting"
    term: Step
    serial: int
    choosy: tuple[str, ...] = ()


class Presence(Content, frozen=True):
    """A user's own machine agent to the manager, as its heartbeat. `life` differs each time that it starts.

    `leaving` says that it stops, and whether the machine should then wait for it or go back to a stock agent.
    """

    protocol = "flowshop-hosting"
    life: str
    is_choosy: bool = False
    leaving: Literal["for now", "for good"] | None = None


class TurnedAway(Content, frozen=True, tag="turned-away"):
    """Manager to a user's own machine agent that cannot have its machine."""

    performative = "refuse"
    protocol = "flowshop-hosting"
    text: str
