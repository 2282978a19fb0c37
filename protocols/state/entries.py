"""What the manager records. Replayed on the blackboard in order, these give its state again.

A live shop stores them, so their names and fields are part of the journal's format.
"""

from typing import TypeAlias

from msgspec import Struct

from ...shop.events import Event
from ...shop.scenario import Scenario
from ...shop.schedule import JobOutcome, Operation
from ...shop.situation import Options, Plan
from ...shop.ticks import UNIT, Time
from .views import Slip


class RunConfig(Struct, frozen=True, omit_defaults=True):
    """What a shop is founded with. `origin` is the wall time of instant 0 for a shop on the real clock.

    The policies are the names of installed ones, by machine and by job. `plan_limit` is in seconds.
    """

    scenario: Scenario
    strategy: str
    initial_strategy: str | None = None
    options: Options = Options()
    origin: float | None = None
    slip: Time = 5 * UNIT
    machine_policies: dict[str, str] = {}
    job_policies: dict[str, str] = {}
    confirm_starts: bool = False
    plan_limit: float = 30.0


class _Entry(Struct, frozen=True, omit_defaults=True, tag_field="entry", tag=str.lower):
    pass


class Advanced(_Entry, frozen=True):
    """The clock has moved, and what was due has happened."""

    at: Time


class Past(Struct, frozen=True, omit_defaults=True):
    """What an event needs to know of the history, so that its entry can be replayed without that.

    For a sync: the listed jobs that are `gone` from the shop. For a rework: the job's finished `operations`; when
    the other jobs' latest one `ended`; and, if it has left, its `outcome` and `index`.
    """

    gone: tuple[str, ...] = ()
    operations: tuple[Operation, ...] = ()
    outcome: JobOutcome | None = None
    index: int = 0
    ended: Time = 0


class Applied(_Entry, frozen=True):
    """An event has taken effect. A `cued` one is the scenario's."""

    event: Event
    cued: bool = False
    past: Past = Past()


class Skipped(_Entry, frozen=True):
    """An event made no sense. A scenario's leaves a note."""

    note: str | None = None


class Slipped(_Entry, frozen=True):
    """On the real clock, the floor has strayed from the plan.

    `stand_ins` gives the job that each of some idle machines does next, in place of what the plan had for it.
    """

    slips: tuple[Slip, ...] = ()
    stand_ins: dict[str, str] = {}
    needs_plan: bool = True


class Adopted(_Entry, frozen=True):
    """A plan, made for the first `covers` of the causes that were waiting for one."""

    plan: Plan
    strategy: str
    covers: int


class Started(_Entry, frozen=True):
    """What one round of negotiation has come to. `refusals` are (job, machine) pairs that a policy has kept apart."""

    operations: tuple[Operation, ...]
    refusals: tuple[tuple[str, str], ...] = ()


class Prepared(_Entry, frozen=True):
    """A machine has begun this operation's changeover, ahead of its job."""

    operation: Operation


class Unprepared(_Entry, frozen=True):
    """A machine has changed over for a job that has not come."""

    machine: str


class Buffered(_Entry, frozen=True):
    """These jobs have left the machines that they held, for places in a buffer."""

    jobs: tuple[str, ...]


class Stalled(_Entry, frozen=True):
    """No machine will take the jobs that wait, and nothing else is left to happen."""


class Relaxed(_Entry, frozen=True):
    """The shop had stalled, so this machine's first pin lapses; or, with no machine, the plan's named machines do."""

    machine: str | None = None


class HandedOver(_Entry, frozen=True):
    """A user's own agent has taken the machine over, or has given it back."""

    machine: str
    is_own: bool


class Forecast(_Entry, frozen=True):
    """The plan in force, timed again because a machine takes another time than it expected."""

    operations: tuple[Operation, ...]
    makespan: Time


class Paced(_Entry, frozen=True):
    """The paced clock: its speed, and how far it had got."""

    speed: float = 1.0
    paused: bool = False
    reading: Time = 0


Negotiated: TypeAlias = Started | Prepared | Unprepared | Buffered | Stalled | Relaxed | HandedOver | Forecast
Entry: TypeAlias = Advanced | Applied | Skipped | Slipped | Adopted | Paced | Negotiated
