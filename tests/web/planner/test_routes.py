"""What the planner's page may ask, and what it is refused."""

import asyncio
import io
import json
from contextlib import asynccontextmanager

import aiohttp
import pytest

from flowshop import api
from flowshop.shop.validation import MAX_FILE_BYTES
from flowshop.web.planner.routes import planner_page
from flowshop.web.planner.sources import EXAMPLES

SHOP = {
    "stages": [{"name": "Cut", "machines": ["Saw", "Laser"]}, {"name": "Paint", "machines": ["Booth"]}],
    "jobs": [
        {"id": "A", "times": [{"Saw": 4}, 10], "due": 14},
        {"id": "B", "times": [5, 10], "due": 20},
        {"id": "C", "times": [30, 1], "due": 8},
    ],
}


class Planner:
    def __init__(self, client):
        self.client = client

    async def post(self, action, status=200, **body):
        async with self.client.post(f"/planner/{action}", json=body) as response:
            assert response.status == status, await response.text()
            return await response.json()

    async def until(self, condition):
        async with self.client.get("/planner/states") as stream, asyncio.timeout(180):
            async for line in stream.content:
                if line.startswith(b"data: ") and condition(state := json.loads(line[6:])):
                    return state
        raise AssertionError("the stream has ended")

    async def plan(self, objective="tardiness"):
        await self.post("search", objective=objective)
        assert not (await self.until(lambda state: state["plan"] or state["failure"]))["failure"]
        await self.post("stop")
        return await self.post("shifts", shifts=[])  # any edit searches for a moment, which settles so small a shop

    async def download(self, name):
        async with self.client.get(f"/planner/download/{name}", raise_for_status=True) as response:
            return await response.read()


@asynccontextmanager
async def opened(state, scenario=None):
    files = [("shop.json", json.dumps(scenario).encode())] if scenario else []
    async with planner_page(state, files, "secret", 0) as port:
        headers = {"Authorization": "Bearer secret"}
        async with aiohttp.ClientSession(f"http://127.0.0.1:{port}", headers=headers, read_bufsize=2**22) as client:
            yield Planner(client)


@pytest.mark.parametrize("name", EXAMPLES)
async def test_an_example_needs_no_answer_and_its_workbook_passes_the_check(tmp_path, name):
    async with opened(tmp_path) as planner:
        state = await planner.post("example", name=name)
        assert (state["error"], state["reading"]["questions"]) == (None, [])
        await planner.post("search", objective="tardiness")
        await planner.until(lambda state: state["plan"])
        for file in ("scenario.json", "plan.xlsx", "report.html"):
            (tmp_path / file).write_bytes(await planner.download(file))
    assert api.check(tmp_path / "scenario.json", tmp_path / "plan.xlsx") == []


async def test_each_late_order_says_what_holds_it_up(tmp_path):
    async with opened(tmp_path, SHOP) as planner:
        late = (await planner.plan())["plan"]["late"]
    assert [(each["job"], each["by"]) for each in late] == [("C", 23), ("B", 4)]
    assert "cannot be on time" in late[0]["why"]
    assert late[1]["why"].endswith("for Paint, while Booth works on A.")


async def test_a_drag_that_cannot_work_says_why_and_changes_nothing(tmp_path):
    async with opened(tmp_path, SHOP) as planner:
        before = await planner.plan()
        assert "Laser" in (await planner.post("pin", 400, machine="Laser", jobs=["A"]))["error"]
        assert "Lathe" in (await planner.post("pin", 409, machine="Lathe", jobs=["A"]))["error"]
        after = await planner.post("stop")
    assert (after["plan"], after["undo"]) == (before["plan"], before["undo"])


async def test_a_job_that_is_dragged_to_another_machine_leaves_the_pins_of_the_first(tmp_path):
    async with opened(tmp_path, SHOP) as planner:
        await planner.plan()
        await planner.post("pin", machine="Saw", jobs=["B", "A"])
        chart = (await planner.post("pin", machine="Laser", jobs=["C", "B"]))["plan"]["chart"]
    assert chart["shop"]["pins"] == {"Saw": ["A"], "Laser": ["C", "B"]}
    assert [row[0] for row in chart["done"] if row[2] == "Laser"] == ["C", "B"]


async def test_edits_undo_and_alternatives_outlast_the_process_and_the_same_file_goes_on(tmp_path):
    async with opened(tmp_path, SHOP) as planner:
        await planner.plan()
        await planner.post("keep", name="One booth")
        more = await planner.post("stage", stage="Paint", settings={"machines": 2})
        await planner.post("undo")
    async with opened(tmp_path, SHOP) as planner:
        assert (await planner.post("redo"))["plan"] == more["plan"]
        async with planner.client.get("/planner/comparison", params={"first": "One booth"}) as response:
            compared = await response.json()
        assert [side["figures"]["late"] for side in compared["sides"]] == [2, 1]
        assert {"job": "B", "before": 4, "after": 0} in [
            {"job": each["job"], "before": each["before"]["late"], "after": each["after"]["late"]}
            for each in compared["gain"]["orders"]
        ]
        assert (await planner.post("restore", name="One booth"))["shop"]["stages"][1]["machines"] == ["Booth"]


async def test_the_live_shop_follows_the_very_plan_that_was_shown(tmp_path):
    async with opened(tmp_path, SHOP) as planner:
        await planner.plan()
        shown = (await planner.post("pin", machine="Booth", jobs=["B"]))["plan"]["chart"]["done"]
        assert (await planner.post("go-live", real=False))["live"]
        assert (await planner.post("stop-live"))["resumable"]
    async with api.serve(state=tmp_path, speed=10**6) as operator:
        while not (status := await operator.status())["idle"]:
            pass
    assert len(status["replans"]) == 1
    assert [[it["job"], it["machine"], it["start"]] for it in status["operations"]] == [
        [job, machine, start] for job, _, machine, start, *_ in shown
    ]


async def test_no_request_names_a_file_and_an_upload_has_a_limit(tmp_path):
    (secret := tmp_path / "secret.json").write_text("{}")
    async with opened(tmp_path / "state") as planner:
        upload = planner.client.post
        async with upload("/planner/file", params={"name": "../../escaped.json"}, json=SHOP) as response:
            assert (await response.json())["files"] == ["../../escaped.json"]
        assert (await planner.post("remove-file", name="../../escaped.json"))["files"] == []
        await planner.post("search", objective="makespan")
        assert "not read yet" in (await planner.until(lambda state: state["failure"]))["failure"]
        for flag in ("mapping", "save-mapping", "more-files"):
            assert "no flag" in (await planner.post("correct", 400, flags=[[flag, str(secret)]]))["error"]
        await planner.post("example", 409, name="../..")
        await planner.post("pin", 400, machine=3)
        async with upload("/planner/file?name=big.csv", data=io.BytesIO(bytes(MAX_FILE_BYTES + 1))) as response:
            assert response.status == 413
        async with planner.client.get("/planner/states", headers={"Authorization": "Bearer wrong"}) as response:
            assert response.status == 401
    assert not list(tmp_path.rglob("escaped*"))
    assert secret.read_text() == "{}"


async def test_a_second_page_on_the_folder_and_a_damaged_project_are_refused_in_words(tmp_path):
    async with opened(tmp_path, SHOP):
        with pytest.raises(api.RunError, match="open already"):
            await opened(tmp_path).__aenter__()
    (tmp_path / "planner" / "project.json").write_text("{")
    with pytest.raises(api.InputError, match=r"project\.json is damaged"):
        await opened(tmp_path).__aenter__()
