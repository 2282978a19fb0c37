"""`flowshop.api` as a researcher uses it."""

import asyncio
import json
from xml.etree import ElementTree

import numpy as np
import pytest

from flowshop import api
from tests.support.commands import in_process
from tests.support.live import status_when
from tests.support.scenarios import bars, breakdown, case, order, shop

SHOP = shop([1, 1], {"J1": [3, 1], "J2": [0.5, 4]})


def test_a_result_is_what_the_command_prints():
    def without_seconds(result):
        return result | {"replans": [each | {"seconds": 0} for each in result["replans"]]}

    path = case("breakdown")[0]
    printed = json.loads(in_process("plan", path, "--json").stdout)
    assert without_seconds(api.plan(path).to_dict()) == without_seconds(printed)


def test_whole_times_are_ints_and_a_notebook_gets_a_chart():
    result = api.plan(SHOP)
    assert [type(each.start) for each in result.operations] == [int, float, float, float]
    assert repr(result) == "<Result of his: makespan 5.5, 4 operations>"
    assert {"J1", "J2", "A-1"} <= set(ElementTree.fromstring(result._repr_svg_()).itertext())


def test_a_scenario_may_hold_numpy_values_and_is_saved_as_it_was_read(tmp_path):
    scenario = api.load(shop([np.int64(1), 1], {"J1": np.array([3, 1]), "J2": np.array([0.5, 4])}))
    scenario.save(tmp_path / "shop.json")
    assert api.load(tmp_path / "shop.json").to_dict() == scenario.to_dict() == api.load(SHOP).to_dict()


def test_check_takes_a_result_a_file_or_a_dict_and_finds_a_fault(tmp_path):
    result = api.plan(SHOP)
    result.save(tmp_path / "result.csv")
    document = result.to_dict()
    assert [api.check(SHOP, form) for form in (result, tmp_path / "result.csv", document)] == [[], [], []]
    del document["operations"][0]
    assert "J2" in api.check(SHOP, document)[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: api.plan(SHOP, "hiss"), 'Did you mean "his"'),
        (lambda: api.plan(SHOP, 7), "must be a function"),
        (lambda: api.plan(SHOP, seconds="1"), "seconds is '1'"),
        (lambda: api.plan(SHOP, objective=7), "no objective"),
        (lambda: api.plan(shop([1], {"J": [float("nan")]})), "nan"),
        (lambda: api.plan(shop([1], {"J": [{1}]})), "a set cannot stand here"),
        (lambda: api.plan([1, 2]), "cannot be of type int"),
        (lambda: api.check(SHOP, None), "of type NoneType"),
    ],
)
def test_a_wrong_argument_is_explained(call, words):
    with pytest.raises(api.InputError, match=words):
        call()


async def test_a_live_shop_runs_a_function_as_its_strategy_and_is_reached_in_every_way(tmp_path):
    def last_first(view):
        return sorted((job.id for job in view.jobs), reverse=True)

    async with api.serve(shop([1], {"J1": [5], "J2": [5]}), tmp_path, strategy=last_first, speed=1e-6) as operator:
        await asyncio.to_thread(api.send, order(J3=[5]), tmp_path)
        async with api.connect(tmp_path) as other:
            await other.send(breakdown("A-1", 1))
        assert len((await operator.status())["events"]) == 2
    async with api.serve(state=tmp_path, speed=1000) as operator:
        await status_when(operator, lambda status: status["idle"])
    scenario, result = api.replay(tmp_path)
    assert [each.job for each in result.operations] == ["J3", "J2", "J1"]
    assert bars(api.plan(scenario, last_first).operations) == bars(result.operations)
