"""Limited buffers: a job that finds no place in front of its next stage holds its machine."""

from typing import NamedTuple

import numpy as np

from ..work import Ints, Work

UNLIMITED = 1 << 40
NO_MACHINE = -1


class Buffers(NamedTuple):
    """`places[stage]` is how many jobs may wait for the stage off a machine.

    `on_machine[job]` is the machine that the job runs on or holds, or NO_MACHINE. `has_place[job]` says whether it
    takes up a place at present. A job that has not begun, or that was thrown back, has neither.
    """

    places: Ints
    on_machine: Ints
    has_place: Ints


def buffers_of(work: Work) -> Buffers:
    situation = work.situation
    places = [UNLIMITED if stage.buffer is None else min(stage.buffer, UNLIMITED) for stage in situation.shop.stages]
    operations = (state.operation or state.holding for state in situation.jobs)
    return Buffers(
        np.array(places, np.int64),
        np.array([work.machine_numbers[each.machine] if each else NO_MACHINE for each in operations], np.int64),
        np.array([state.buffered for state in situation.jobs], np.int64),
    )
