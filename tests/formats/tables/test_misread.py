"""Files in the shapes that planners have, each of which is easily read into a wrong plan. The sums are done by hand."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.support.commands import in_process

FILES = Path(__file__).with_name("misread")
ONE, START = ("--machines", "1"), ("--start", "2027-01-04 06:00")


def plan(name, *flags, strategy="fifo", status=0):
    return in_process("plan", FILES / name, "--strategy", strategy, "--json", *flags, status=status)


def figures(done):
    result = json.loads(done.stdout)
    return result["makespan"], result["unit"], result["tardiness"]


def advice(done):
    """The commands that a refusal offers."""
    return [shlex.split(line)[1:] for line in re.findall(r"^ +(flowshop .*)", done.stderr, re.MULTILINE)]


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("machine-at-two-steps.csv", (), (50, "minute", 0)),
        ("machine-at-two-stages.csv", (), (40, "minute", 0)),
        ("hours-inside-header.csv", ONE, (3.5, "hour", 0)),
        ("setup-column-no-families.xlsx", (), (140, "minute", 0)),
        ("first-sheet-is-parameters.xlsx", ONE, (13, "minute", 0)),
        ("routing-by-product.csv", ONE, (6.5, "hour", 0)),
        ("setup-plus-run.csv", ONE, (195, "minute", 0)),
        ("fixed-time.csv", ONE, (100, "minute", 0)),
        ("batch-size.csv", ONE, (240, "minute", 0)),
        ("shifts-by-machine.xlsx", (), (11, "hour", 0)),
        ("machine-efficiency.xlsx", (), (120, "minute", 0)),
        ("workstation-capacity.xlsx", (), (120, "minute", 0)),
        ("changeover-by-machine.xlsx", (), (60, "minute", 0)),
        ("initial-family.xlsx", (), (70, "minute", 0)),
        ("no-buffer.xlsx", (), (22, "minute", 0)),
        ("repeating-closure.xlsx", (), (66, "hour", 0)),
        ("orders-and-routing-sheets.xlsx", ONE, (55, "minute", 15)),
        ("changeover-while-waiting.csv", (*ONE, "--changeover", "Coat=25"), (85, "minute", 0)),
    ],
)
def test_a_file_that_leaves_no_doubt_is_planned_rightly(name, flags, expected):
    assert figures(plan(name, *flags)) == expected


@pytest.mark.parametrize(
    ("name", "flags", "best"),
    [
        ("no-buffer.xlsx", (), 13),
        ("changeover-while-waiting.csv", (*ONE, "--changeover", "Coat=25", "--changeover-ahead"), 60),
        ("taillard-original.txt", (), 17),
        ("orlib-vrf-pairs.txt", (), 18),
        ("orlib-collection.txt", ("--instance", "one"), 17),
        ("orlib-collection.txt", ("--instance", "2"), 5),
        ("flexible.fjs", (), 11),
    ],
)
def test_search_finds_the_best_makespan(name, flags, best):
    assert figures(plan(name, *flags, "--iterations", "200", strategy="search"))[0] == best


@pytest.mark.parametrize(
    ("name", "flags", "cause", "expected"),
    [
        ("same-sequence-number.csv", (), "two steps numbered 1", (80, "minute", 0)),
        ("due-in-hours-times-plain.csv", (), "counts in hours", (5, "hour", 1)),
        ("order-times-multiplied.csv", START, "for one piece, or for the whole order", (21, "hour", 3)),
        ("transfer-batch.xlsx", (), "overlapping operations are not modelled", (200, "minute", 0)),
        ("orlib-collection.txt", (), "2 instances", (18, "minute", 0)),
    ],
)
def test_a_doubt_is_a_question_whose_first_command_gives_the_right_plan(name, flags, cause, expected):
    asked = plan(name, *flags, status=2)
    assert cause in asked.stderr
    assert figures(in_process(*advice(asked)[0])) == expected


@pytest.mark.parametrize(
    ("name", "cause"), [("item-codes-as-stages.csv", "no column holds times"), ("rework-loop.csv", "job shop")]
)
def test_what_cannot_be_planned_is_refused(name, cause):
    done = plan(name, *ONE, *START, status=2)
    assert cause in done.stderr
    assert "Step" not in done.stderr
