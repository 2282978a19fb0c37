"""The keys of a plant and the events of the floor, to and from JSON."""

from contextlib import suppress

import msgspec
import pytest
from hypothesis import given
from jsonschema import Draft202012Validator

from flowshop.formats.exact_json import dumps, loads
from flowshop.formats.scenario.event_json import event_from_json, event_to_json
from flowshop.formats.scenario.scenario_json import scenario_from_json, scenario_to_json
from flowshop.formats.scenario.schema import scenario_schema
from flowshop.shop.errors import InputError
from flowshop.shop.events import Breakdown, Done, Order, Start
from flowshop.shop.model import Job, MachineSpec
from flowshop.shop.ticks import UNIT
from tests.support.documents import WHOLE_PLANT, damaged_documents

PLANT = scenario_from_json(WHOLE_PLANT)


def test_a_plant_reads_back_as_it_was_written_and_fits_the_schema():
    written = dumps(scenario_to_json(PLANT))
    assert scenario_from_json(loads(written, "plant.json")) == PLANT
    for document in (written, dumps(WHOLE_PLANT)):
        Draft202012Validator(scenario_schema()).validate(msgspec.json.decode(document))


def test_a_machine_keeps_an_empty_list_of_shifts_and_a_changeover_of_nothing():
    spec = PLANT.shop.spec_of("Laser")
    assert (spec.speed, spec.shifts, spec.changeover.default) == (3 * UNIT // 2, (), 0)
    assert PLANT.shop.spec_of("Saw") == MachineSpec()


def test_a_due_date_is_written_as_the_day_that_was_given():
    assert scenario_to_json(PLANT)["jobs"][1]["due"] == "2027-03-22"


@pytest.mark.parametrize(
    ("text", "minutes"), [("2h", 120), ("1h 30min", 90), ("1.5 Hours", 90), ("90s", 1.5), ("1d6h", 1800)]
)
def test_a_duration_may_carry_units(text, minutes):
    event = event_from_json({"type": "breakdown", "machine": "Saw", "duration": text}, PLANT.shop)
    assert event.duration == minutes * UNIT


@pytest.mark.parametrize("when", [30, "2027-01-04T06:30", "2027-01-04T05:30Z"])
def test_the_true_time_of_a_report_may_be_a_date(when):
    event = event_from_json({"type": "start", "machine": "Saw", "job": "J1", "when": when}, PLANT.shop)
    assert event == Start("Saw", "J1", 30 * UNIT) == event_from_json(event_to_json(event, PLANT.shop), PLANT.shop)


def test_an_event_without_the_optional_fields_is_stored_without_them():
    """A live shop knows a resent event by the digest of this text."""
    assert msgspec.json.encode([Done("M"), Breakdown("M", 5, at=1), Order((Job("J", (1,)),))]) == (
        b'[{"type":"done","machine":"M"},{"type":"breakdown","machine":"M","duration":5,"at":1},'
        b'{"type":"order","jobs":[{"id":"J","times":[1]}]}]'
    )


@given(damaged_documents(WHOLE_PLANT))
def test_a_damaged_plant_is_refused_in_words_or_else_reads_back(document):
    with suppress(InputError):
        scenario = scenario_from_json(document)
        assert scenario_from_json(loads(dumps(scenario_to_json(scenario)), "plant.json")) == scenario
