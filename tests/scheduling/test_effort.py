import subprocess
import sys

import pytest

from flowshop.scheduling.effort import expected_seconds
from tests.support import ROOT
from tests.support.shops import plain_situation


def test_a_rule_in_a_plain_shop_needs_no_compiler():
    script = """if True:
        import sys
        from flowshop.scheduling import effort
        from flowshop.scheduling.strategies import registry
        from tests.support.shops import plain_situation
        situation = plain_situation([[1], [2]], [2])
        registry.names(), effort.expected_seconds(situation)
        assert "numpy" not in sys.modules
        from flowshop.scheduling.planning import Options, make_plan
        make_plan(situation, "spt", Options())
        assert "numba" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_his_is_expected_to_be_cubic_in_the_jobs():
    small, large = (expected_seconds(plain_situation([[1, 1]] * jobs, [2, 2])) for jobs in (500, 1000))
    assert large / small == pytest.approx(8, rel=0.01)
