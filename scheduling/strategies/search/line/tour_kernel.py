"""Anneal a travelling salesman's tour with one-way distances, by letting two neighbouring stretches change places."""

from typing import NamedTuple

from numba import uintp

from ....compiled import compiled_in_place
from ....work import Ints
from ..draws import below
from ..scaled_arrays import Small


class Workspace(NamedTuple):
    """A chain's arrays. `places[stop]` is the stop's index in `tour`, and `lengths` are those of `tour` and `best`."""

    tour: Ints
    places: Ints
    best: Ints
    lengths: Ints
    scratch: Ints
    tolerances: Ints
    random: Ints


@compiled_in_place
def anneal(distances: Small, nearest: Small, space: Workspace, moves: int) -> None:
    """Replace the arcs after a, b and c. Two of the new ones come from `nearest[stop]`, the likeliest next stops."""
    tour, places, lengths, random, stops = space.tour, space.places, space.lengths, space.random, len(space.tour)
    for _ in range(moves):
        first = below(random, stops)
        a, after_a = tour[first], tour[first + 1 - stops]
        after_b = nearest[uintp(a), below(random, nearest.shape[1])]
        middle = places[uintp(after_b)] - first + stops * (places[uintp(after_b)] < first)
        b, stop = tour[places[uintp(after_b)] - 1], 0
        gain = (
            distances[uintp(a), uintp(after_a)]
            + distances[uintp(b), uintp(after_b)]
            - distances[uintp(a), uintp(after_b)]
        )
        least = space.tolerances[below(random, len(space.tolerances))]
        for choice in range(nearest.shape[1] if middle > 1 else 0):
            after_c = uintp(nearest[uintp(b), choice])
            c, its_stop = uintp(tour[places[after_c] - 1]), places[after_c] - first + stops * (places[after_c] <= first)
            change = distances[uintp(b), after_c] + distances[c, uintp(after_a)] - distances[c, after_c] - gain
            if its_stop > middle and change < least:
                least, stop = change, its_stop
        if not stop:
            continue
        for offset in range(1, stop):
            space.scratch[offset] = tour[first + offset - stops]
        for offset in range(1, stop):
            source = offset + middle - 1
            moved = space.scratch[source - (stop - 1) * (source >= stop)]
            place = first + offset - stops * (first + offset >= stops)
            tour[place], places[moved] = moved, place
        lengths[0] += least
        if lengths[0] < lengths[1]:
            lengths[1] = lengths[0]
            for place in range(stops):
                space.best[place] = tour[place]
