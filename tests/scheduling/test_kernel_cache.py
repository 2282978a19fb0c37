"""A kernel is compiled once, and again when anything that it is built from changes or its file is damaged."""

import os
import subprocess
import sys

import pytest

SOURCES = {
    "__init__": "",
    "constants": "import os\n\nOFFSET = 100\nSCRATCH = [os.getpid()]  # no part of any kernel\n",
    "innermost": "from flowshop.scheduling.compiled import inlined\n\n@inlined\ndef scale(x):\n    return 2 * x\n",
    "part": (
        "from flowshop.scheduling.compiled import inlined\nfrom . import innermost\nfrom .constants import *\n\n"
        "@inlined\ndef shift(x):\n    return innermost.scale(x) + OFFSET\n"
    ),
    "kernel": (
        "from flowshop.scheduling.compiled import compiled\nfrom .part import shift\n\n"
        "@compiled\ndef answer(x):\n    return shift(x)\n"
    ),
}
PROGRAM = """
import logging, pathlib, sys
from unittest.mock import patch
from toy.kernel import answer
logging.basicConfig(level="INFO")
with patch.object(pathlib.Path, sys.argv[1], side_effect=PermissionError):
    print(answer(3))
"""


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    assert run(tmp_path) == (106, "compiled")
    return tmp_path


def run(folder, *, is_read_only=False):
    """Root may write anywhere, so a read-only disk is played by making each write fail."""
    command = [sys.executable, "-B", "-c", PROGRAM, "write_bytes" if is_read_only else "touch"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)
    return int(done.stdout), "compiled" if "Compiling" in done.stderr else "loaded"


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


def test_changing_an_inlined_function_or_a_constant_compiles_the_kernel_again(toy):
    edit(toy / "toy" / "innermost.py", "2 * x", "3 * x")
    assert run(toy) == (109, "compiled")
    edit(toy / "toy" / "constants.py", "100", "200")
    assert run(toy) == (209, "compiled")
    assert run(toy) == (209, "loaded")


def test_a_damaged_cache_mends_itself(toy):
    (file,) = (toy / "cache").iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[:1000] + bytes([whole[1000] ^ 1]) + whole[1001:]):
        file.write_bytes(damaged)
        assert run(toy) == (106, "compiled")
    assert run(toy) == (106, "loaded")


def test_a_read_only_cache_is_used_and_does_no_harm_when_it_is_outdated(toy):
    assert run(toy, is_read_only=True) == (106, "loaded")
    edit(toy / "toy" / "constants.py", "100", "200")
    assert run(toy, is_read_only=True) == (206, "compiled")


SHARING = """
from flowshop.scheduling import kernel_cache
from toy.kernel import answer
kernel_cache.cores = lambda: 2
with kernel_cache.with_a_second_compiler("toy.second"):
    answer(1.5)
answer(1j)
print(len(answer.stats.cache_misses), "compiled,", len(answer.stats.cache_hits), "loaded")
"""


@pytest.mark.parametrize(
    ("second", "expected"),
    [("from .kernel import answer\nanswer(1j)", "1 compiled, 1 loaded"), ("1 / 0", "2 compiled, 0 loaded")],
)
def test_what_a_second_compiler_made_is_loaded_and_its_failure_loses_nothing(toy, second, expected):
    (toy / "toy" / "second.py").write_text(second)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(toy / "cache"), "PYTHONPATH": str(toy)}
    done = subprocess.run([sys.executable, "-c", SHARING], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == expected
