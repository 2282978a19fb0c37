"""Random changes to a sequence and to the machines that are chosen in it."""

from typing import NamedTuple

from numba import intp, uintp

from ....compiled import inlined
from ..draws import below
from ..scaled_arrays import Routes
from .timing import SKIPPED, UNDECIDED, Workspace

NOTHING = -1
_LONGEST_BLOCK = 4
_LOOKS_FOR_KIN = 6


class Mix(NamedTuple):
    """How often each kind of change is drawn, in percent. The rest move a job or a block.

    A change mostly stays within `reach` positions, but `far` percent go anywhere. For `kin` percent, the other job is
    one of the same family, if one is quickly found.
    """

    other_machine: int
    traded_machines: int
    swap: int
    reach: int
    far: int
    kin: int


@inlined
def _option_on(routes: Routes, job: int, stage: int, machine: int) -> int:
    """The job's option for this machine, or NOTHING."""
    operation = uintp(job * len(routes.transfers) + stage)
    for option in range(routes.first_option[operation], routes.first_option[operation + uintp(1)]):
        if routes.options[uintp(option), 0] == machine:
            found: int = intp(option)
            return found
    return NOTHING


@inlined
def _like(routes: Routes, space: Workspace, job: int, other: int, stage: int) -> int:
    """The job's option for the machine that the other job has at this stage, or NOTHING."""
    theirs = space.chosen[uintp(other), uintp(stage)]
    return NOTHING if theirs < 0 else _option_on(routes, job, stage, intp(routes.options[uintp(theirs), 0]))


@inlined
def _trade(routes: Routes, space: Workspace, job: int, other: int, stage: int) -> bool:
    """The two jobs take each other's machines at this stage, if they can."""
    own, theirs = _like(routes, space, job, other, stage), _like(routes, space, other, job, stage)
    if own == NOTHING or theirs == NOTHING or own == space.chosen[uintp(job), uintp(stage)]:
        return False
    space.chosen[uintp(job), uintp(stage)], space.chosen[uintp(other), uintp(stage)] = own, theirs
    return True


@inlined
def _leave_open(space: Workspace, job: int, stage: int) -> None:
    if space.chosen[uintp(job), uintp(stage)] != SKIPPED:
        space.chosen[uintp(job), uintp(stage)] = UNDECIDED


@inlined
def draw_partner(routes: Routes, space: Workspace, mix: Mix, low: int) -> int:
    """A later position, more often near than far; `low` itself if that is the last."""
    random, sequence, left = space.random, space.sequence, len(space.sequence) - 1 - low
    reach = left if below(random, 100) < mix.far else min(mix.reach, left)
    other = low
    for _ in range(0 if not left else _LOOKS_FOR_KIN if below(random, 100) < mix.kin else 1):
        other = low + 1 + below(random, 1 + below(random, reach))
        if routes.job_family[uintp(sequence[uintp(other)])] == routes.job_family[uintp(sequence[uintp(low)])]:
            break
    return other


@inlined
def change(routes: Routes, space: Workspace, mix: Mix, low: int, other: int) -> int:
    """Change `trial` between the two positions, and the choices of the two jobs there.

    Return the position past the change, or NOTHING if what was drawn cannot be done.
    """
    random, stages = space.random, len(routes.transfers)
    job, partner, kind = space.sequence[uintp(low)], space.sequence[uintp(other)], below(random, 100)
    if kind < mix.other_machine or other == low:
        stage = below(random, stages)
        first, own = routes.first_option[job * stages + stage], space.chosen[job, stage]
        count = routes.first_option[job * stages + stage + 1] - first
        if count < 2:
            return NOTHING
        space.chosen[job, stage] = first + (own - first + 1 + below(random, count - 1)) % count
        return low + 1
    if kind < mix.other_machine + mix.traded_machines:
        return other + 1 if _trade(routes, space, job, partner, below(random, stages)) else NOTHING
    if kind < mix.other_machine + mix.traded_machines + mix.swap:
        _swap(routes, space, low, other)
    else:
        _move(routes, space, low, other)
    return other + 1


@inlined
def _swap(routes: Routes, space: Workspace, low: int, other: int) -> None:
    """The jobs trade all their machines too, or some, or choose anew, or keep them."""
    job, partner, manner = space.sequence[uintp(low)], space.sequence[uintp(other)], below(space.random, 4)
    space.trial[uintp(low)], space.trial[uintp(other)] = partner, job
    for stage in range(len(routes.transfers)):
        if manner == 0 or (manner == 1 and below(space.random, 2)):
            _trade(routes, space, job, partner, stage)
        elif manner == 2:
            _leave_open(space, job, stage)
            _leave_open(space, partner, stage)


@inlined
def _move(routes: Routes, space: Workspace, low: int, other: int) -> None:
    """The job at one end, or a block, goes to the other. It chooses all its machines anew, or some, or keeps them."""
    random, sequence, length = space.random, space.sequence, other + 1 - low
    size = 1 if below(random, 3) else 1 + below(random, min(_LONGEST_BLOCK, length - 1))
    is_forwards, manner = below(random, 2), below(random, 4)
    turn = size if is_forwards else length - size
    for place in range(length):
        source = place + turn - length * (place + turn >= length)
        space.trial[uintp(low + place)] = sequence[uintp(low + source)]
    job = sequence[uintp(low if is_forwards else other)]
    for stage in range(len(routes.transfers)):
        if manner == 0 or (manner == 1 and below(random, 2)):
            _leave_open(space, job, stage)
