"""The shapes of the research community's files, beyond a plain matrix."""

import pytest

from flowshop.formats.reading import read_sources
from flowshop.formats.tables.hints import Hints
from flowshop.shop.errors import InputError
from flowshop.shop.ticks import UNIT
from tests.support.tables import times_of

TIMES = {"J1": [5, 4], "J2": [2, 6], "J3": [7, 3]}
ROWS, PAIRS = "5 4\n2 6\n7 3\n", "3 2\n0 5 1 4\n0 2 1 6\n0 7 1 3\n"
TAILLARD = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n3 2 1 17 17\ntimes :\n"
MATRIX = "0 1 2\n3 0 4\n5 6 0\n"


def read(text, name="a.txt", **hints):
    return read_sources([(name, text.encode())], Hints(**hints)).scenario


@pytest.mark.parametrize(
    "text", [PAIRS, "3 2\n2 5 1 4\n2 2 1 6\n2 7 1 3\n", "3 2\n5 2 7\n4 6 3\n", TAILLARD + "5 2 7\n4 6 3\n"]
)
def test_each_shape_gives_the_same_times(text):
    assert times_of(read(text)) == TIMES


def test_one_instance_is_chosen_from_several():
    text = f"{TAILLARD}1 1 1\n1 1 1\n{TAILLARD}5 2 7\n4 6 3\n"
    assert times_of(read(text, instance="2")) == TIMES
    with pytest.raises(InputError, match="2 instances"):
        read(text)


@pytest.mark.parametrize("text", [f"3\n2\n9 30 12\n{ROWS}", PAIRS + "Reldue\n-1 9 -1 -1\n-1 30 -1 -1\n-1 12 -1 -1\n"])
def test_due_dates_make_tardiness_the_aim(text):
    scenario = read(text)
    assert (scenario.shop.objective, [job.due / UNIT for job in scenario.jobs]) == ("tardiness", [9, 30, 12])


def test_a_square_file_has_due_dates_only_if_they_are_far_above_any_count_of_machines():
    assert read("2\n2\n300 410\n1 2\n3 4\n").shop.objective == "tardiness"
    assert len(read("2\n2\n3 4\n1 2\n3 4\n").shop.stage_of) == 7


@pytest.mark.parametrize("text", [f"3\n2\n{ROWS}{MATRIX}{MATRIX}", f"{PAIRS}SSD\nM0\n{MATRIX}M1\n{MATRIX}"])
def test_setup_times_are_changeovers_done_ahead(text):
    changeover = read(text).shop.stages[1].changeover
    assert (changeover.ahead, changeover.between("J2", "J3"), changeover.between("J3", "J2")) == (
        True,
        4 * UNIT,
        6 * UNIT,
    )


@pytest.mark.parametrize(
    ("name", "text"), [("a.txt", "2 2\n0 5 1 4\n1 2 0 6\n"), ("a.fjs", "2 2\n2 1 1 4 1 2 6\n2 1 2 3 1 1 7\n")]
)
def test_a_job_shop_is_refused(name, text):
    with pytest.raises(InputError, match="job shop"):
        read(text, name)
