import asyncio
import json
import os
import threading

import psutil
import pytest
from msgspec.structs import replace

from flowshop import api
from flowshop.experiments import instances, trials, workers
from flowshop.experiments.design import contenders_of, settings_of
from flowshop.formats.loading import model_of
from flowshop.protocols.state.entries import RunConfig
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT
from flowshop.simulation.play import play


def unchanged(shop):
    return [job.id for job in shop.jobs]


@pytest.fixture(scope="module")
def breakdown():
    return api.experiment("breakdown", ["spt", "neh", "search"], instances=3, seed=4, iterations=500)


@pytest.mark.parametrize(
    ("name", "strategy", "initial"),
    [("his", "his", None), ("no replanning", "fifo", "his"), ("spt", "spt", "his"), ("neh", "neh", "his")],
)
def test_a_row_has_the_makespans_that_its_strategies_reach_alone(breakdown, name, strategy, initial):
    (case,) = breakdown.cases
    expected = [play(model_of(each), strategy, initial).makespan // UNIT for each in case.scenarios]
    assert list(case.scores[name].makespans) == expected


@pytest.mark.parametrize(("name", "initial"), [("search", None), ("search from his", "his")])
def test_search_takes_part_with_its_own_first_plan_and_with_that_of_his(breakdown, name, initial):
    (case,) = breakdown.cases
    alone = [api.plan(each, "search", initial_strategy=initial, seed=4, iterations=500) for each in case.scenarios]
    assert list(case.scores[name].makespans) == [result.makespan for result in alone]


def test_figures_are_taken_against_the_right_references(breakdown):
    (case,) = breakdown.cases
    spt, his, unplanned = (case.scores[name] for name in ("spt", "his", "no replanning"))
    assert spt.against_his.percent.mean == pytest.approx(100 * (sum(spt.makespans) / sum(his.makespans) - 1))
    assert spt.against_no_replanning.losses == sum(map(int.__gt__, spt.makespans, unplanned.makespans))
    calm = [Scenario(each.shop, each.jobs) for each in map(model_of, case.scenarios)]
    before = [play(each, "his").makespan / UNIT for each in calm]
    changes = [abs(after / planned - 1) for planned, after in zip(before, his.makespans, strict=True)]
    assert his.similarity.mean == pytest.approx(100 - 100 * sum(changes) / 3)


def test_one_core_finds_what_all_cores_find(breakdown, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 1)
    told = []
    alone = api.experiment("breakdown", ["spt"], instances=3, seed=4, progress=lambda *step: told.append(step))
    assert alone.cases[0].scores["spt"] == breakdown.cases[0].scores["spt"]
    assert told == [(done, 9) for done in range(1, 10)]


def test_an_experiment_is_saved_as_figures_or_as_a_plot(breakdown, tmp_path):
    breakdown.save(tmp_path / "figures.json")
    breakdown.save(tmp_path / "plot.svg")
    figures = json.loads((tmp_path / "figures.json").read_text())
    assert figures["cases"][0]["scores"]["spt"]["makespans"] == list(breakdown.cases[0].scores["spt"].makespans)
    assert (tmp_path / "plot.svg").read_text().count("<circle") == 6


def test_by_default_every_strategy_takes_part_and_the_online_cases_are_the_papers():
    api.register_strategy("mine", unchanged)
    rules = {"spt", "lpt", "lwrf", "mwrf", "ltwf", "mtwf"}
    always = {"his", "no replanning", "neh", "search", "mine", *rules}
    assert {each.name for each in contenders_of(None, None)} == always | {"fifo"}
    assert {each.name for each in contenders_of(None, "his")} == always | {"search from his"}
    stems = {each.stem for each in settings_of("online", None, None, None)}
    assert stems == {f"online-{jobs}-every-{interval}" for jobs in (100, 200) for interval in (20, 30)}


async def test_own_strategies_run_under_a_notebooks_loop_also_those_that_cannot_leave_the_process(tmp_path):
    lock, pids = threading.Lock(), tmp_path / "pids"
    before = set(psutil.Process().children())

    def locked(shop):
        with lock:
            return [job.id for job in shop.jobs]

    def travelling(shop):
        print("what a strategy prints must not disturb the worker's answers")
        pids.write_text(str(os.getpid()))
        return [job.id for job in shop.jobs]

    own = [locked, travelling, unchanged, lambda shop: [job.id for job in shop.jobs]]
    scores = api.experiment("rush", own, instances=2).cases[0].scores
    for name in ("locked", "travelling", "unchanged", "<lambda>"):
        assert scores[name].makespans == scores["no replanning"].makespans
    assert int(pids.read_text()) != os.getpid()
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    ("strategy", "cause"), [(lambda shop: 1 / 0, "ZeroDivisionError"), (lambda shop: os._exit(3), "has died")]
)
def test_a_strategy_that_fails_is_named_with_its_instance_which_is_saved(strategy, cause, tmp_path):
    with pytest.raises(api.RunError, match=rf"Instance 1 \(one rush order\), <lambda>: .*{cause}"):
        api.experiment("rush", [strategy], instances=1, save=tmp_path)
    assert model_of(tmp_path / "rush-seed-0-001.json") == instances.rush(0, 1)


def test_a_schedule_that_the_checker_refuses_fails_the_trial(monkeypatch):
    scenario = instances.online(jobs=3)
    result = play(scenario, "spt")
    monkeypatch.setattr(trials, "play_config", lambda *_: replace(result, operations=result.operations[1:]))
    with pytest.raises(api.RunError, match="The schedule is not valid"):
        asyncio.run(trials.carry_out(trials.Trial("A trial", RunConfig(scenario, "spt"))))


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("rsuh", {}, 'Did you mean "rush"'),
        ("rush", {"instances": 0}, "instances is 0"),
        ("rush", {"strategies": ["serch"]}, 'Did you mean "search"'),
        ("rush", {"strategies": "spt"}, "must be a list"),
        ("rush", {"strategies": [lambda shop: [], lambda shop: []]}, "Two strategies are called"),
        ("rush", {"jobs": [50]}, "can be chosen for online, but not for rush"),
        ("online", {"durations": [(5, 30)]}, "breakdown and mixed, but not for online"),
        ("online", {"jobs": [0]}, "jobs is 0"),
        ("online", {"intervals": []}, "one or more"),
        ("breakdown", {"durations": [(30, 5)]}, "the longest duration is 5"),
        ("breakdown", {"durations": (5, 30)}, "must hold pairs"),
        ("rush", {"save": __file__}, "cannot be the folder"),
    ],
)
def test_a_wrong_choice_is_explained(name, choices, message):
    with pytest.raises(api.InputError, match=message):
        api.experiment(name, **choices)
