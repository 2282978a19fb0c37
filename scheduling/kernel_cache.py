"""Keeps compiled kernels on disk, in place of Numba's own cache.

Numba's cache looks only at the file in which a kernel is written, so it goes on running old machine code after a part
that is inlined from another file has changed. It also cannot read from a folder that it cannot write to, and raises
on a damaged file. Here each compiled variant is one file. Its name holds a digest of all that it was built from, and
its content is behind a checksum. Whatever cannot be read is compiled and written again.
"""

import hashlib
import logging
import os
import pickle
import secrets
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL
from types import FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

from ..system.processors import cores

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_KEEP_OUTDATED_SECONDS = 7 * 86400
"""Two installed versions may share a folder, so one does not at once delete what the other has compiled."""
_before_compiling: list[Callable[[], None]] = []
"""What to do when any thread next has to compile."""


class KernelCache(NullCache):  # type: ignore[misc]
    """The cache of one kernel. Numba calls `load_overload` before it compiles a variant, and `save_overload` after."""

    def __init__(self, function: FunctionType) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in cache_folders():
            with suppress(Exception):  # unpickling may raise anything
                content = (folder / name).read_bytes()
                checksum, body = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(body).digest():
                    return CompileResult._rebuild(context, *pickle.loads(body))
        _announce_compiling()
        while _before_compiling:
            _before_compiling.pop()()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses of this process
            return
        body = dumps(compiled._reduce())
        name = self._file_name(signature, compiled.codegen)
        for folder in cache_folders():
            with suppress(OSError):
                _write(folder / name, hashlib.sha256(body).digest() + body)
                _remove_outdated(folder / name)
                return

    def _file_name(self, signature: Any, codegen: Any) -> str:
        """KERNEL-VARIANT-SOURCES.kernel: the variant is the argument types and the platform."""
        function = self._function
        captured = tuple(cell.cell_contents for cell in function.__closure__ or ())
        platform = sys.version_info[:2], numba.__version__, llvmlite.__version__, codegen.magic_tuple()
        arguments = [_describe_type(each) for each in getattr(signature, "args", signature)]
        variant = _digest(function.__module__, function.__qualname__, arguments, _describe(captured), platform)
        sources = _digest(*_ingredients(sys.modules[function.__module__], set()))
        return f"{function.__name__}-{variant}-{sources}.kernel"


@contextmanager
def with_a_second_compiler(module: str, *arguments: str) -> Iterator[None]:
    """If the block has to compile anything, run this module in another process meanwhile, and then wait for it.

    Numba compiles one kernel at a time in a process. What the other one compiles is found in the cache afterwards.
    Should it fail, nothing is lost but time.
    """
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        with suppress(OSError):
            command = [sys.executable, "-P", "-m", module, *arguments]
            started.append(subprocess.Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL))

    if cores() > 1:
        _before_compiling.append(start)
    try:
        yield
        for process in started:
            with global_compiler_lock:  # so that the wait counts as compiling
                process.wait()
    finally:
        with suppress(ValueError):
            _before_compiling.remove(start)
        for process in started:
            process.kill()
            process.wait()


def cache_folders() -> list[Path]:
    """Kernels are read from any of these folders, and written to the first that allows it."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    return [Path(__file__).parent / "__pycache__", Path(AppDirs("flowshop", appauthor=False).user_cache_dir)]


@cache
def _announce_compiling() -> None:
    """Once in a process. The commands show it."""
    logging.getLogger("flowshop").info("Compiling the kernels. This is done once, and takes some seconds.")


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _ingredients(module: ModuleType, seen: set[str]) -> Iterator[object]:
    """All that a kernel in this module may be built from.

    That is the module's source, the constants that it imports (Numba builds them into the code), and the same for
    each module of ours from which it imports something that Numba can compile.
    """
    seen.add(module.__name__)
    if _uses_numba(module):
        yield Path(str(module.__file__)).read_bytes()
    for name, value in sorted(vars(module).items()):
        if name.startswith("__"):
            continue
        if (constant := _describe(value)) is not None:
            yield name, constant
        home = _home_of(value)
        is_ours = home.partition(".")[0] in (module.__name__.partition(".")[0], __name__.partition(".")[0])
        if is_ours and home not in seen and (isinstance(value, ModuleType) or _uses_numba(sys.modules[home])):
            yield from _ingredients(sys.modules[home], seen)


def _home_of(value: object) -> str:
    """The name of the module that defines this value, or that it is."""
    return value.__name__ if isinstance(value, ModuleType) else str(getattr(value, "__module__", ""))


def _uses_numba(module: ModuleType) -> bool:
    return any(
        any(kind.__module__.startswith("numba.") for kind in type(value).__mro__)
        or _home_of(value).partition(".")[0] in ("numba", "llvmlite")
        for value in vars(module).values()
    )


def _describe(value: object) -> object:
    """A constant, in a form whose `repr` is the same in every process. None for anything else."""
    if isinstance(value, int | float | str | bytes | np.generic | np.dtype | numba.types.Type):
        return repr(value)
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, tuple):  # Numba cannot read a global list or dict
        return [_describe(each) for each in value]
    if isinstance(value, type) and issubclass(value, tuple):
        return getattr(value, "_fields", None)
    if isinstance(value, numba.core.dispatcher.Dispatcher):
        return value.py_func.__module__, value.py_func.__qualname__
    return None


def _describe_type(argument: Any) -> object:
    """Numba's own name for a named tuple's type leaves out the names of its fields."""
    if isinstance(argument, numba.types.BaseTuple):
        return str(argument), getattr(argument, "fields", ()), [_describe_type(each) for each in argument.types]
    return str(argument)


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be reading or writing the same file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _remove_outdated(current: Path) -> None:
    for other in current.parent.glob(f"{current.name.rpartition('-')[0]}-*"):
        if time.time() - other.stat().st_mtime > _KEEP_OUTDATED_SECONDS:
            other.unlink()
