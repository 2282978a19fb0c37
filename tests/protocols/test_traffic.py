"""How much the agents say."""

from random import Random

from flowshop import api
from tests.support.scenarios import order, shop


def test_the_papers_largest_online_case_takes_at_most_12_messages_an_operation():
    random = Random(0)
    orders = [
        {"at": 20 * batch, **order(**{f"J{batch}-{n}": [random.randint(5, 30) for _ in range(5)] for n in range(10)})}
        for batch in range(20)
    ]
    result = api.plan(shop([3] * 5, events=orders))
    assert len(result.operations) == 1000
    assert result.messages <= 12 * 1000
