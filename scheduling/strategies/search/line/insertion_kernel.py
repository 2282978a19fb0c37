"""Anneal a line's sequence by taking out a job, or a few neighbours, and putting them back anywhere nearby.

This is Taillard's method. `heads[position]` is when the jobs before the position have left each machine, and
`tails[position]` is how long it takes from each machine's start on that position to the end. With both, an insertion's
makespan costs one job's time to find, however long the line is. Only the part that a move has spoilt is found anew.
"""

from typing import NamedTuple

from numba import intp, uintp

from ....compiled import compiled_in_place, inlined
from ....work import Ints
from ..draws import below
from ..scaled_arrays import Small
from ..sequence.kernel import move_block


class Line(NamedTuple):
    """`times[job, stage]`, and `changeovers[old, new, stage]` between two `family` numbers, which are done ahead.

    The job after the last has no times, and stands for the line's start and for its end. A blocking line has no
    buffers, and no changeovers.
    """

    times: Small
    family: Small
    changeovers: Small
    is_blocking: bool


class Workspace(NamedTuple):
    """A chain's arrays. `sequence` begins and ends with the job that stands for the line's ends.

    `paths` has four parts of a row for each position: heads, tails, and the same without the jobs taken out. Its last
    row is scratch space. `noise` has random amounts to add to makespans. `shortest[0]` is the makespan of `best`.
    """

    sequence: Ints
    best: Ints
    shortest: Ints
    paths: Ints
    noise: Ints
    random: Ints


@inlined
def _forwards(line: Line, paths: Ints, source: int, target: int, before: int, job: int) -> None:
    times, stages, row, own, end = line.times, line.times.shape[1], uintp(source), uintp(target), 0
    if line.is_blocking:
        end = paths[row, 0]
        for stage in range(stages - 1):
            paths[own, uintp(stage)] = end = max(end + times[uintp(job), uintp(stage)], paths[row, uintp(stage + 1)])
        paths[own, uintp(stages - 1)] = end + times[uintp(job), uintp(stages - 1)]
    else:
        old, new = uintp(line.family[uintp(before)]), uintp(line.family[uintp(job)])
        for stage in range(stages):
            free = paths[row, uintp(stage)] + line.changeovers[old, new, uintp(stage)]
            paths[own, uintp(stage)] = end = max(end, free) + times[uintp(job), uintp(stage)]


@inlined
def _backwards(line: Line, paths: Ints, source: int, target: int, job: int, after: int) -> None:
    times, stages, row, own, end = line.times, line.times.shape[1], uintp(source), uintp(target), 0
    if line.is_blocking:
        end = paths[row, uintp(stages - 1)]
        for stage in range(stages - 1, 0, -1):
            paths[own, uintp(stage)] = end = max(end + times[uintp(job), uintp(stage)], paths[row, uintp(stage - 1)])
        paths[own, 0] = end + times[uintp(job), 0]
    else:
        old, new = uintp(line.family[uintp(job)]), uintp(line.family[uintp(after)])
        for stage in range(stages - 1, -1, -1):
            free = paths[row, uintp(stage)] + line.changeovers[old, new, uintp(stage)]
            paths[own, uintp(stage)] = end = max(end, free) + times[uintp(job), uintp(stage)]


@inlined
def _joined(line: Line, paths: Ints, head: int, tail: int, before: int, after: int) -> int:
    old, new, makespan = uintp(line.family[uintp(before)]), uintp(line.family[uintp(after)]), 0
    for stage in range(line.times.shape[1]):
        through = paths[uintp(head), uintp(stage)] + paths[uintp(tail), uintp(stage)]
        makespan = max(makespan, through + line.changeovers[old, new, uintp(stage)])
    return makespan


@compiled_in_place
def anneal(line: Line, space: Workspace, reach: int, longest_block: int, moves: int) -> None:
    """Sweep along the sequence. Each block goes to the place within `reach` whose makespan plus noise is least.

    Row `position` of the heads includes the job at that position, and so does that row of the tails.
    """
    sequence, paths, random, last = space.sequence, space.paths, space.random, len(space.sequence) - 1
    tails, short_heads, short_tails, scratch = last + 1, 2 * last + 2, 3 * last + 3, 4 * last + 4
    known_heads, known_tails, source = intp(0), last, below(random, last - 1)
    for _ in range(moves):
        source = 1 + (below(random, last - 1) if 2 * reach >= last else (source + below(random, 3)) % (last - 1))
        size = 1 + below(random, min(longest_block, last - source)) * below(random, 2)
        stop = source + size
        for at in range(known_heads + 1, source):
            _forwards(line, paths, at - 1, at, sequence[at - 1], sequence[at])
        for at in range(known_tails - 1, stop - 1, -1):
            _backwards(line, paths, tails + at + 1, tails + at, sequence[at], sequence[at + 1])
        known_heads, known_tails = max(known_heads, source - 1), min(known_tails, stop)

        low, high = max(source - reach, 1), min(stop + reach, last)
        draw = below(random, len(space.noise) - (high - low) - 1)
        chosen, least, makespan = source, 1 << 62, 0
        head, before, tail, after = source - 1, sequence[source - 1], tails + stop, sequence[stop]
        for step in range(high - low - size + 1):
            place = source + step
            if 0 < step <= high - stop:  # further on, past one more job
                at = stop + step - 1
                _forwards(line, paths, head, short_heads + at, before, sequence[at])
                head, before, tail, after = short_heads + at, sequence[at], tails + at + 1, sequence[at + 1]
            elif step:  # further back
                place = source - (step - (high - stop))
                if place == source - 1:
                    tail, after = tails + stop, sequence[stop]
                _backwards(line, paths, tail, short_tails + place, sequence[place], after)
                head, before, tail, after = place - 1, sequence[place - 1], short_tails + place, sequence[place]
            row, previous = head, before
            for at in range(source, stop):
                _forwards(line, paths, row, scratch, previous, sequence[at])
                row, previous = scratch, sequence[at]
            found = _joined(line, paths, scratch, tail, previous, after)
            if found + space.noise[draw + step] < least:
                chosen, least, makespan = place, found + space.noise[draw + step], found
        if chosen != source:
            move_block(sequence, source, size, chosen)
            known_heads = min(known_heads, min(source, chosen) - 1)
            known_tails = max(known_tails, max(source, chosen) + size)
        if makespan < space.shortest[0]:
            space.shortest[0] = makespan
            for at in range(last):
                space.best[at] = sequence[at]
