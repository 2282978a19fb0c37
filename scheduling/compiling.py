"""Whether kernels are being compiled, told without importing Numba."""

import sys


def is_compiling() -> bool:
    """True while another thread holds Numba's compiler, to compile a kernel or to load one from disk."""
    compiler = getattr(sys.modules.get("numba.core.compiler_lock"), "global_compiler_lock", None)
    if compiler is None:
        return False
    if is_free := compiler._lock.acquire(blocking=False):  # Numba's own methods all block
        compiler._lock.release()
    return not is_free
