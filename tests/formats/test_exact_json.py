import json
from decimal import Decimal

import pytest

from flowshop.formats.exact_json import dumps, loads
from tests.support.documents import refusal


def test_fractions_keep_every_digit_both_ways():
    text = '{"times":[999999999999.000001,0.1,7]}'
    assert loads(text, "f") == {"times": [Decimal("999999999999.000001"), Decimal("0.1"), 7]}
    assert dumps(loads(text, "f")) == text


def test_indenting_gives_each_record_a_line():
    value = {"makespan": Decimal("5.5"), "operations": [{"job": "订单"}, {"job": "a\nb"}], "causes": ["x"], "notes": []}
    assert dumps(value, indent=True).splitlines() == [
        "{",
        '  "makespan": 5.5,',
        '  "operations": [',
        '    {"job": "订单"},',
        '    {"job": "a\\nb"}',
        "  ],",
        '  "causes": ["x"],',
        '  "notes": []',
        "}",
    ]


@pytest.mark.parametrize("value", [{}, [], [{"a": 1}, 2], "text", None])
def test_any_indented_value_is_json(value):
    assert json.loads(dumps(value, indent=True)) == value


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gb18030"])
def test_text_is_read_in_the_encoding_it_was_saved_in(encoding):
    assert loads('{"id": "订单 7"}'.encode(encoding), "f") == {"id": "订单 7"}


def test_an_escaped_pair_of_surrogates_is_one_character():
    assert loads(r'["\ud83d\ude00", "\\ud800"]', "f") == ["😀", "\\ud800"]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ('{\n "a": 1\n "b": 2}', "line 3, column 2", "expecting ','"),
        ('{"a": [1, 2', "line 1, column 12", "ends too soon"),
        ('{"a": [1,\n]}', "line ", "last comma"),
        ("{\n// note\n}", "line 2, column 1", "comments"),
        ("{'a': 1}", "line 1, column 2", "double quotes"),
        ("{}}", "line 1, column 3", "more follows"),
        ('[{"a": 1}, {"a": 1, "b": {"a": 2},\n "\\u0061": 3}]', "line 2, column 2", "stands twice"),
        ('{"NaN": NaN}', "line 1, column 9", "NaN is not a number"),
        ("[-Infinity]", "line 1, column 2", "not a number"),
        ("[1e99999999999999999999]", "line 1, column 2", "too large"),
        pytest.param(f"[1, {'9' * 5000}]", "line 1, column 5", "too large", id="long"),
        pytest.param("[" * 100_000, "line 1, column 65", "nested", id="deep"),
        ('["ok", "\\ud800"]', "line 1, column 8", "surrogate"),
    ],
)
def test_malformed_json_is_refused_with_its_line_and_column(text, place, cause):
    message = refusal(loads, text, "shop.json")
    assert message.startswith(f"shop.json, {place}")
    assert cause in message
