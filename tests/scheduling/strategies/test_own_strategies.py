import runpy
from fractions import Fraction

import pytest

from flowshop.scheduling.planning import make_plan
from flowshop.scheduling.strategies import registry
from flowshop.scheduling.strategies.custom import JobView
from flowshop.shop.errors import InputError, RunError
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.situation import Options
from flowshop.shop.ticks import UNIT
from tests.support import ROOT
from tests.support.shops import plain_situation

TWO_JOBS = plain_situation([[5, 1], [1, 5]], [1, 1])


@pytest.fixture(autouse=True)
def fresh_entry_points():
    registry._installed.cache_clear()
    yield
    registry._installed.cache_clear()


def plan_with(strategy, situation=TWO_JOBS):
    registry.register("mine", strategy)
    return make_plan(situation, "mine", Options())


def test_a_strategy_sees_exact_times_in_units():
    job = Job("a", ({"Saw": 3 * UNIT, "Laser": UNIT // 10},), release=2 * UNIT, due=9 * UNIT, family="red")
    seen = []
    plan_with(lambda shop: seen.append(shop) or ["a"], opening(Shop((Stage("Cut", ("Saw", "Laser")),)), [job]))
    assert seen[0].jobs == (
        JobView("a", (Fraction(1, 10),), 0, release=2, due=9, weight=1, family="red", started=None),
    )


def test_a_strategy_can_ask_for_the_makespan_of_all_jobs_or_of_some():
    seen = []
    plan_with(lambda shop: seen.extend(map(shop.makespan, (["0", "1"], ["1", "0"], ["1"], []))) or ["0", "1"])
    assert seen == [11, 7, 6, 0]


def test_the_example_finds_johnsons_order():
    example = runpy.run_path(ROOT / "examples" / "own_strategy.py")["best_of_three"]
    assert plan_with(example).makespan == 7 * UNIT


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        (lambda shop: None, "not NoneType"),
        (lambda shop: "01", "not str"),
        (lambda shop: {"0", "1"}, "not set"),
        (lambda shop: shop.jobs, "type JobView"),
        (lambda shop: ["0"], 'left out the job "1"'),
        (lambda shop: ["0", "1", "0"], '"0" is listed more than once'),
        (lambda shop: ["0", "1", "2"], '"2" is not an unfinished job'),
        (lambda shop: shop.makespan(["x"]), '"x" is not an unfinished job'),
        (lambda shop: (1 / 0 for _ in shop.jobs), r"ZeroDivisionError.*test_own_strategies.py, line \d+"),
    ],
)
def test_a_wrong_answer_or_an_exception_names_the_strategy_and_the_cause(strategy, cause):
    with pytest.raises(RunError, match=f'strategy "mine".*{cause}'):
        plan_with(strategy)


@pytest.mark.parametrize(("name", "strategy"), [("his", list), (" ", list), ("mine", "list")])
def test_a_bad_registration_is_refused(name, strategy):
    with pytest.raises(InputError):
        registry.register(name, strategy)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "search"'):
        registry.require("serach")


def test_an_installed_package_adds_strategies_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "backwards_lab.py").write_text("def backwards(shop): return [job.id for job in shop.jobs][::-1]")
    (metadata := tmp_path / "lab-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: lab\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        "[flowshop.strategies]\nbackwards = backwards_lab:backwards\nbroken = backwards_lab:missing\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert {"backwards", "broken"} <= set(registry.names())
    assert make_plan(TWO_JOBS, "backwards", Options()).priorities.sequence == ("1", "0")
    with pytest.raises(RunError, match='"broken" could not be loaded'):
        make_plan(TWO_JOBS, "broken", Options())
