import subprocess
import sys
from itertools import product

import pytest
from msgspec.structs import replace

from flowshop.scheduling.effort import expected_seconds, is_compiled
from flowshop.scheduling.planning import warm
from flowshop.shop.model import Changeover, Closure
from tests.support import ROOT
from tests.support.shops import plain_situation

PLAIN = plain_situation([[1], [2]], [2])
CLOSING = replace(PLAIN, shop=replace(PLAIN.shop, closed=(Closure(1, 2),)))
CHANGING = replace(PLAIN, shop=replace(PLAIN.shop, stages=(replace(PLAIN.shop.stages[0], changeover=Changeover(1)),)))


@pytest.mark.parametrize(
    ("situation", "strategy"),
    [*product([PLAIN, CLOSING, CHANGING], ["his", "search"]), (PLAIN, "neh"), (CLOSING, "fifo")],
)
def test_kernels_are_found_where_numba_has_put_them_and_not_elsewhere(situation, strategy, tmp_path, monkeypatch):
    warm(situation, strategy)
    assert is_compiled(situation, strategy)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert not is_compiled(situation, strategy)


def test_a_rule_in_a_plain_shop_needs_no_compiler():
    script = """if True:
        import sys
        from flowshop.scheduling import effort
        from flowshop.scheduling.strategies import registry
        from tests.support.shops import plain_situation
        situation = plain_situation([[1], [2]], [2])
        registry.names(), effort.is_compiled(situation, "his")
        assert effort.is_compiled(situation, "spt") and "numpy" not in sys.modules
        from flowshop.scheduling.planning import Options, make_plan
        make_plan(situation, "spt", Options())
        assert "numba" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_his_is_expected_to_be_cubic_in_the_jobs():
    small, large = (expected_seconds(plain_situation([[1, 1]] * jobs, [2, 2])) for jobs in (500, 1000))
    assert large / small == pytest.approx(8, rel=0.01)
