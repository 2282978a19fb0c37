import json
import re

import pytest
from jsonschema import Draft202012Validator

from flowshop.formats.exact_json import dumps
from flowshop.formats.scenario.scenario_json import scenario_from_json
from flowshop.formats.scenario.schema import event_schema, scenario_schema
from tests.support import CASES, ROOT
from tests.support.documents import EVERYTHING, TWO_STAGES

VALIDATOR = Draft202012Validator(scenario_schema())


def test_the_published_schema_is_current():
    published = json.loads((ROOT / "docs" / "scenario.schema.json").read_text())
    assert published == scenario_schema(), "docs/formats.md says how to write it anew"
    Draft202012Validator.check_schema(published)


def test_the_cases_and_a_scenario_with_every_field_fit_the_schema():
    cases = [path.read_text() for path in CASES.glob("*.json") if ".expected" not in path.suffixes]
    assert cases
    for text in [*cases, dumps(EVERYTHING)]:
        VALIDATOR.validate(json.loads(text))


@pytest.mark.parametrize(
    "keys",
    [
        {"job": []},
        {"format": 2},
        {"jobs": [{"id": "J", "times": [-1, 1]}]},
        {"events": [{"type": "repair", "machine": "Cut-1"}]},
        {"events": [{"at": 1, "type": "done", "machine": "Cut-1"}]},
    ],
)
def test_the_schema_rejects_what_the_reader_does(keys):
    assert not VALIDATOR.is_valid({"stages": TWO_STAGES, **keys})


def test_the_schema_of_a_live_event_resolves_as_openapi_components():
    schema, components = event_schema()
    validator = Draft202012Validator(schema | {"components": {"schemas": components}})
    assert validator.is_valid({"type": "done", "machine": "Cut-1"})
    assert not validator.is_valid({"type": "order", "jobs": [{"id": "J"}]})


def test_the_scenarios_in_the_manual_are_valid():
    blocks = re.findall(r"```json\n(.*?)```", (ROOT / "docs" / "formats.md").read_text(), re.DOTALL)
    examples = [json.loads(block) for block in blocks if '"stages"' in block]
    assert examples
    for example in examples:
        VALIDATOR.validate(example)
        assert scenario_from_json(example).jobs
