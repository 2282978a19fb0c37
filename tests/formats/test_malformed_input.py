"""Whatever comes in is read, or refused with an InputError that can be printed. Any other exception fails a test."""

from contextlib import contextmanager

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.formats.exact_json import dumps
from flowshop.formats.reading import read_events, read_order, read_scenario
from flowshop.formats.results.reading import read_schedule, schedule_from_json
from flowshop.formats.results.result_csv import result_to_csv
from flowshop.formats.results.result_json import result_to_json
from flowshop.formats.scenario.scenario_json import (
    event_from_json,
    order_from_json,
    scenario_from_json,
    scenario_to_json,
)
from flowshop.shop.checker.verify import check
from flowshop.shop.errors import InputError
from tests.support.documents import EVERYTHING, damaged_bytes, damaged_documents, worked_example

SHOP = scenario_from_json(EVERYTHING).shop
SCENARIO, RESULT = worked_example(start="2027-01-04")
EVENTS = dumps(EVERYTHING["events"]).encode()


@contextmanager
def only_clear_refusals():
    try:
        yield
    except InputError as error:
        assert 0 < len(str(error).encode()) < 5000


@settings(max_examples=1000)
@given(damaged_documents(EVERYTHING))
def test_a_damaged_scenario_is_refused_or_can_be_written_again(document):
    accepted = None
    with only_clear_refusals():
        accepted = scenario_from_json(document)
    if accepted:
        assert scenario_from_json(scenario_to_json(accepted)).jobs == accepted.jobs


@settings(max_examples=300)
@given(st.sampled_from([*EVERYTHING["events"], *EVERYTHING["jobs"], EVERYTHING]).flatmap(damaged_documents))
def test_a_damaged_event_or_order_is_read_or_refused(document):
    with only_clear_refusals():
        event_from_json(document, SHOP)
    with only_clear_refusals():
        order_from_json(document, SHOP, "order")


@settings(max_examples=400)
@given(damaged_documents(result_to_json(RESULT)))
def test_a_damaged_result_is_checked_or_refused(document):
    with only_clear_refusals():
        check(SCENARIO, schedule_from_json(document, SCENARIO.shop, "plan"))


@pytest.mark.parametrize(
    ("sample", "read"),
    [
        (dumps(EVERYTHING).encode(), read_scenario),
        (b"3\n2\n2 4\n1 2\n3 4\n5 6\n", read_scenario),
        (b"3 2\n2 4\n1 3 5\n2 4 6\n", read_scenario),
        (EVENTS, read_events),
        (dumps(EVERYTHING["jobs"][1]).encode(), lambda path: read_order(path.read_bytes(), path.name, SHOP)),
        (result_to_csv(RESULT), lambda path: check(SCENARIO, read_schedule(path, SCENARIO))),
    ],
    ids=["scenario", "by job", "by stage", "events", "order", "csv result"],
)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path, sample, read, data):
    (tmp_path / "input").write_bytes(data.draw(damaged_bytes(sample)))
    with only_clear_refusals():
        read(tmp_path / "input")
