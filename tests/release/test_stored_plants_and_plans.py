"""What the second release first stored opens, whole: plants and their results, mappings, and the planner's folder."""

import json
import shutil

import pytest

from flowshop import api
from tests.support import FIXTURES
from tests.web.planner.test_routes import opened

STORED = FIXTURES / "release-2"


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_plants_stored_result_passes_the_check(kind):
    assert api.check(STORED / "plant.json", STORED / f"plant-result.{kind}") == []


def test_a_stored_mapping_reads_the_same_shop():
    tables = STORED / "tables"
    read = api.load(tables / "orders.csv", mapping=tables / "mapping.json")
    assert read.to_dict() == api.load(tables / "scenario.json").to_dict()
    assert [job["times"] for job in read.to_dict()["jobs"]] == [[25, 30], [25, 7]]


async def test_a_stored_planner_folder_has_its_draft_its_undo_and_its_alternative(tmp_path):
    shutil.copytree(STORED / "planner", tmp_path / "planner")
    async with opened(tmp_path) as planner:
        scenario = json.loads(await planner.download("scenario.json"))
        assert scenario == json.loads((STORED / "planner-scenario.json").read_text())
        assert scenario["pins"] == {"Booth": ["C"]}
        assert (await planner.post("undo"))["plan"]
        assert (await planner.post("restore", name="As it comes"))["plan"]
