"""A first sequence for a long line, by beam search. Annealing alone is slow to find so tight a fit among hundreds."""

import numpy as np

from ....work import Ints
from ..scaled_arrays import SequenceShop

_WIDEST = 2000
_FLOW_TIME_TILT, _MAKESPAN_TILT = 4.0, 0.7
"""How much more waste counts at the first stage than at the last, while all jobs are still to come."""
_WASTE = 0.25
"""Its worth beside flow time, for each job and stage."""


def beam_sequence(shop: SequenceShop, operations: float, *, for_flow_time: bool) -> Ints:
    """Add one job at a time to the most promising beginnings, as many as timing about so many operations allows.

    A beginning is judged by the time that its machines stand idle or blocked, which counts more at the early stages
    while many jobs are still to come. For flow time, the sum of its jobs' ends takes over as it grows.
    """
    times, (jobs, stages) = shop.times.T.astype(np.float32), shop.times.shape
    width = int(min(max(2 * operations / (jobs * jobs * stages), 1), _WIDEST))
    free, waiting = shop.free.astype(np.float32)[:, None], np.arange(jobs)[None, :]
    waste, ends = np.zeros((2, 1), np.float32)
    history, tilt = [], _FLOW_TIME_TILT if for_flow_time else _MAKESPAN_TILT
    for done in range(jobs):
        ahead = 1 - done / jobs
        weights = (1 + ahead * tilt * (1 - np.arange(stages) / stages)).astype(np.float32)
        left = _leaving(times[:, waiting], free[:, :, None], shop.is_blocking)
        wastes = (
            waste[:, None]
            + np.einsum("s,sbj->bj", weights, left)
            - (weights @ free)[:, None]
            - (weights @ times)[waiting]
        )
        sums = ends[:, None] + left[-1]
        guide = wastes * (ahead * _WASTE * jobs / stages) + sums * (1 - ahead) if for_flow_time else wastes
        kept = np.argpartition(guide.ravel(), min(width, guide.size) - 1)[:width]
        parents, places = np.divmod(kept, guide.shape[1])
        history.append((parents, waiting[parents, places]))
        free, waste, ends = left[:, parents, places], wastes[parents, places], sums[parents, places]
        waiting = waiting[parents]
        waiting[np.arange(len(parents)), places] = waiting[:, -1]
        waiting = waiting[:, :-1]
    chosen, sequence = int((ends if for_flow_time else free[-1]).argmin()), []
    for parents, added in reversed(history):
        sequence.append(added[chosen])
        chosen = parents[chosen]
    return np.array(sequence[::-1], np.int64)


def _leaving(times: np.ndarray, free: np.ndarray, is_blocking: bool) -> np.ndarray:
    """By stage, beginning and job: when the job would leave the machine if it came next. It overwrites `times`."""
    end = free[0]
    for stage, time in enumerate(times):
        time += end if is_blocking else np.maximum(end, free[stage])
        if is_blocking and stage + 1 < len(times):
            np.maximum(time, free[stage + 1], out=time)
        end = time
    return times
