"""What a plan will cost in waiting, told at once and without importing Numba or NumPy."""

import os
import sys
from hashlib import sha1
from pathlib import Path

from ..shop.situation import Situation

_HERE = Path(os.path.abspath(__file__)).parent


def expected_seconds(situation: Situation) -> float:
    """Roughly how long exact `his` takes."""
    return trial_operations(situation) * len(situation.shop.stages) * seconds_per_operation(situation)


def trial_operations(situation: Situation) -> int:
    """How many operations at one stage all of `his`'s trials hold."""
    started = sum(state.started is not None for state in situation.jobs)
    return sum(count * (count - started) for count in range(started + 1, len(situation.jobs) + 1))


def seconds_per_operation(situation: Situation) -> float:
    """What an operation of a trial costs, shortcuts included, on one server core of 2 GHz."""
    if _closes(situation):
        return 150e-9
    return 10e-9 if _machines_differ(situation) else 2e-9


def is_compiled(situation: Situation, strategy: str) -> bool:
    """False if the plan needs a kernel that is not on disk. It may miss that one is stale, or of too few bits."""
    closes, differ = _closes(situation), _machines_differ(situation)
    needed = [_indexes(_HERE, "general_kernel.run_stage")] if closes or differ else []
    if strategy == "his" and closes:
        needed.append(_indexes(_HERE, "general_kernel.run_trials"))
    elif strategy == "his":
        variant = b"Tables" if differ else b"NoneType"  # an index names the types of each compiled variant
        needed.append([path for path in _indexes(_HERE, "lane_kernel.run_trials") if variant in path.read_bytes()])
    elif strategy == "neh":
        needed.append(_indexes(_HERE, "neh.best_position"))
    elif strategy == "search":
        kernel = "exchange_kernel" if suits_the_plain_search(situation) else "general_kernel"
        needed.append(_indexes(_HERE / "search", f"{kernel}.anneal"))
    return all(needed)


def suits_the_plain_search(situation: Situation) -> bool:
    is_expedited = any(state.expedited for state in situation.jobs)
    is_constrained = _closes(situation) or _machines_differ(situation) or is_expedited
    return situation.shop.objective == "makespan" and not is_constrained


def _closes(situation: Situation) -> bool:
    return not all(hours.always for hours in situation.shop.hours.values())


def _machines_differ(situation: Situation) -> bool:
    if any(stage.changeover.default or stage.changeover.pairs for stage in situation.shop.stages):
        return True
    return any(dict in map(type, state.job.times) for state in situation.jobs)


def _indexes(source: Path, kernel: str) -> list[Path]:
    """The kernel's index files in Numba's cache: where it is told to keep them, beside the source, or in the user's."""
    subfolder = f"{source.name}_{sha1(str(source).encode(), usedforsecurity=False).hexdigest()}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders = [Path(chosen, subfolder)]
    else:
        folders = [source / "__pycache__", Path(_user_cache(), subfolder)]
    pattern = f"{kernel}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    return [path for folder in folders if os.access(folder, os.W_OK) for path in folder.glob(pattern)]


def _user_cache() -> str:
    if sys.platform == "darwin":
        return os.path.expanduser("~/Library/Caches/numba")
    if sys.platform == "win32":
        return os.path.expandvars(r"%LOCALAPPDATA%\numba\Cache")
    return os.path.join(os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache")), "numba")
