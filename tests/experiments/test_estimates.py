import pytest

from flowshop.experiments.estimates import Estimate, difference, estimate, similarity, students_t


@pytest.mark.parametrize(
    ("freedom", "published"),
    [
        (1, 12.706),
        (2, 4.303),
        (3, 3.182),
        (4, 2.776),
        (9, 2.262),
        (19, 2.093),
        (30, 2.042),
        (120, 1.980),
        (9999, 1.960),
    ],
)
def test_students_t_agrees_with_the_published_table(freedom, published):
    assert students_t(freedom) == pytest.approx(published, abs=0.0005)


def test_an_interval_is_t_standard_errors_wide():
    found = estimate([8, 10, 12])  # the standard deviation is 2
    assert (found.mean, found.margin) == pytest.approx((10, 4.303 * 2 / 3**0.5), abs=0.001)


def test_one_instance_gives_no_interval():
    assert estimate([7]) == Estimate(7, None)


def test_pairing_removes_what_the_instances_share():
    found = difference([96, 196, 296], [100, 200, 300])
    assert (found.time, found.percent) == (Estimate(-4, 0), Estimate(-2, 0))


def test_a_tie_is_neither_a_win_nor_a_loss():
    found = difference([9, 10, 11, 12], [10, 10, 10, 10])
    assert (found.wins, found.losses) == (1, 2)


@pytest.mark.parametrize(("after", "expected"), [(200, 100), (210, 95), (190, 95)])
def test_similarity_falls_with_a_change_either_way(after, expected):
    assert similarity(200, after) == pytest.approx(expected)
