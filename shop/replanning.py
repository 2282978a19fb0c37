"""How much freedom a new plan has, in a shop whose floor is already working to an earlier one."""

from msgspec import Struct

from .ticks import Time


class Manner(Struct, frozen=True, omit_defaults=True):
    """The default leaves the strategy a free hand.

    With `keeps_priorities` the strategy is not asked: the priorities in force stay, and new jobs come last.
    At `named_stages` the plan names each operation's machine, so that the job shown as next is the one that starts.

    After a slip, `next_jobs` gives the job that each machine must do next, and the other jobs are reordered only if
    that gains more than `least_gain`.
    """

    keeps_priorities: bool = False
    named_stages: tuple[int, ...] = ()
    next_jobs: dict[str, str] = {}
    least_gain: Time | None = None
