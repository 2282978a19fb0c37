import asyncio
import json
from collections import Counter

import pytest
from prometheus_client.parser import text_string_to_metric_families

from flowshop import api
from flowshop.shop.errors import RunError
from flowshop.web.server import dashboard
from tests.support.browser import TOKEN

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def post(site, path, body, **headers):
    async with site.client.post(path, json=body, headers=headers) as response:
        return response.status, await response.json()


def order(job, *times, **more):
    return {"type": "order", "jobs": [{"id": job, "times": times, **more}]}


async def next_change(response):
    """The next server-sent event that is not a comment."""
    while (block := (await response.content.readuntil(b"\n\n")).decode().strip()).startswith(":"):
        pass
    fields = dict(line.split(": ", 1) for line in block.split("\n"))
    return int(fields["id"]), fields["event"], json.loads(fields["data"])


async def test_the_state_holds_all_that_status_does(site):
    status = await asyncio.to_thread(api.status, site.shop.folder.path)
    state = await site.state()
    unsteady = {"messages", "dashboard"}
    assert {key: state[key] for key in status.keys() - unsteady} == {
        key: status[key] for key in status.keys() - unsteady
    }


async def test_the_shop_does_what_the_state_forecast(site):
    before = await site.state()
    steps = Counter(
        (each["job"], each["stage"]) for part in ("operations", "running", "forecast") for each in before[part]
    )
    assert steps == {(job["id"], stage): 1 for job in before["jobs"] for stage in ("Cut", "Paint")}
    await site.work_until(before["now"] + 30)
    after = await site.state()
    ended = [each for each in after["operations"] if each not in before["operations"]]
    assert len(ended) > 4
    assert all(each in before["running"] + before["forecast"] for each in ended)
    assert before["forecast_lower_bound"] <= before["forecast_makespan"] == after["forecast_makespan"]


async def test_an_event_is_in_the_state_as_soon_as_it_is_answered(site):
    answer = await site.send(type="breakdown", machine="Cut-2")
    state = await site.state()
    assert state["events"][-1] == {"type": "breakdown", "machine": "Cut-2", "sender": "owner"} | {
        key: answer[key] for key in ("at",)
    }
    assert {
        "name": "Cut-2",
        "stage": "Cut",
        "state": "down",
        "job": None,
        "down_until": None,
        "overdue_since": None,
    } in state["machines"]
    assert "Cut-2" not in {each["machine"] for each in state["running"] + state["forecast"]}
    assert answer["makespan_before"] < answer["makespan"] == state["forecast_makespan"]
    await site.send(type="repair", machine="Cut-2")


async def test_one_key_applies_an_event_once(site):
    key = {"Idempotency-Key": "order 4711"}
    answers = await asyncio.gather(*(post(site, "/api/events", order("once", 5, 5.25), **key) for _ in range(2)))
    answers.append(await post(site, "/api/events", order("once", 5, 5.25), **key))
    assert [(status, answer["at"]) for status, answer in answers] == [(200, answers[0][1]["at"])] * 3
    assert (await post(site, "/api/events", order("twice", 5, 5), **key))[0] == 400
    assert [job["id"] for job in (await site.state())["jobs"] if job["id"] in ("once", "twice")] == ["once"]


@pytest.mark.parametrize(
    ("event", "status", "words"),
    [
        ({"type": "repair", "machine": "Cut-1"}, 409, "Cut-1"),
        ({"type": "done", "machine": "Cut-1"}, 409, "real"),
        ({"type": "breakdown", "machine": "Both A"}, 400, "Booth A"),
        ({"type": "breakdown", "machine": "Cut-1", "at": 900}, 400, '"at"'),
        (order("short", 5), 400, "short"),
    ],
)
async def test_an_impossible_event_is_refused_with_its_cause_and_changes_nothing(site, event, status, words):
    before = await site.state()
    found, answer = await post(site, "/api/events", event)
    assert found == status
    assert words in answer["error"]
    assert (await site.state())["serial"] == before["serial"]


async def test_a_preview_changes_nothing_and_foretells_what_the_event_then_does(site):
    before, rush = await site.state(), order("rush", 1, 2, due=1)
    _, answer = await post(site, "/api/preview", {"event": rush, "strategies": ["spt", "lpt", "spt"]})
    assert [preview["strategy"] for preview in answer["previews"]] == ["spt", "lpt"]
    assert (await site.state())["serial"] == before["serial"]
    await site.send(**rush)
    after = await site.state()

    def finishes(state):
        return {each["job"]: each["end"] for each in state["running"] + state["forecast"]}

    old, new = finishes(before), finishes(after)
    preview = answer["previews"][0]
    foretold = {each["job"]: (each["finish_before"], each["finish"]) for each in preview["changed"]}
    assert foretold == {job: (old.get(job), new[job]) for job in new if old.get(job) != new[job]}
    assert (preview["makespan_before"], preview["makespan"]) == (
        before["forecast_makespan"],
        after["forecast_makespan"],
    )


async def test_the_stream_tells_the_history_then_each_change_and_resumes_where_it_broke(site):
    state = await site.state()
    async with site.client.get("/api/stream") as stream:
        history = [await next_change(stream) for _ in range(state["serial"])]
        await site.send(type="expedite", job="J20")
        serial, kind, event = await next_change(stream)
    told = [data for _, kind, data in history if kind == "operation"]
    assert sorted(told, key=str) == sorted(state["operations"], key=str)
    assert (serial, kind, event["job"]) == (state["serial"] + 1, "event", "J20")
    async with site.client.get("/api/stream?after=0", headers={"Last-Event-ID": str(serial)}) as stream:
        assert (await next_change(stream))[:2] == (serial + 1, "replan")


async def test_prometheus_reads_the_same_figures_as_the_state(site):
    state = await site.state()
    async with site.client.get("/metrics") as response:
        families = text_string_to_metric_families(await response.text())
    samples = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
    assert samples["flowshop_forecast_makespan",] == state["forecast_makespan"]
    assert samples["flowshop_operations_finished_total",] == len(state["operations"])
    assert samples["flowshop_plans_total",] == len(state["replans"])
    started = [each for each in state["operations"] + state["running"] if each["stage"] == "Cut"]
    worked = sum(min(each["end"], state["now"]) - each["start"] for each in started)
    assert samples["flowshop_stage_use_ratio", "Cut"] == pytest.approx(worked / (2 * state["now"]))
    assert samples["flowshop_stage_queue", "Cut"] == sum(each["stage"] == "Cut" for each in state["forecast"])


async def test_the_answers_have_the_shape_that_openapi_describes(site):
    async with site.client.get("/api/openapi.json") as response:
        described = await response.json()
    kinds = {"string": str, "number": (int, float), "integer": int, "boolean": bool, "null": type(None), "array": list}
    kinds["object"] = dict

    def check(value, schema):
        if "$ref" in schema:
            check(value, described["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
        elif "properties" in schema and value is not None:
            assert set(schema["required"]) <= set(value) <= set(schema["properties"])
            for key, item in value.items():
                check(item, schema["properties"][key])
        elif "type" in schema:
            assert any(isinstance(value, kinds[name]) for name in kinds if name in schema["type"])
            for item in value if isinstance(value, list) else ():
                check(item, schema["items"])

    for path, method, value in (
        ("/api/events", "post", await site.send(type="expedite", job="J19")),
        ("/api/preview", "post", (await post(site, "/api/preview", {"event": order("maybe", 1, 1)}))[1]),
        ("/api/state", "get", await site.state()),
    ):
        check(value, described["paths"][path][method]["responses"]["200"]["content"]["application/json"]["schema"])


async def test_a_port_in_use_is_explained(site):
    with pytest.raises(RunError, match=f"{site.port}: the port is in use"):
        async with dashboard(site.shop, TOKEN, port=site.port):
            pass
