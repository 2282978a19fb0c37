"""The longest wait between two operations. It takes foresight, so only placement reads it."""

from typing import NamedTuple

import numpy as np

from ...shop.ticks import NEVER
from ..work import Ints, Work


class Waits(NamedTuple):
    """`longest[stage]` is the most time from the end of a job's previous operation until it is on a machine here.

    It is NEVER where there is no limit. `since[job]` is the end of the job's running or last finished operation, from
    which its present wait counts, or NEVER if it has none.
    """

    longest: Ints
    since: Ints


def waits_of(work: Work) -> Waits:
    situation = work.situation
    longest = [NEVER if stage.max_wait is None else stage.max_wait for stage in situation.shop.stages]
    since = [each.operation.end if each.operation else each.left[1] if each.left else NEVER for each in situation.jobs]
    return Waits(np.array(longest, np.int64), np.array(since, np.int64))
