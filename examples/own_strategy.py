"""A strategy of your own: try three orders of the unstarted jobs, and keep the one that ends first.

Run it as: python examples/own_strategy.py FILE
"""

import sys

from flowshop import api


def best_of_three(shop: api.ShopView) -> list[str]:
    started = [job.id for job in shop.jobs if job.started is not None]
    waiting = [job for job in shop.jobs if job.started is None]
    keys = (lambda job: job.times[0], lambda job: -job.times[-1], lambda job: job.times[0] - job.times[-1])
    candidates = [started + [job.id for job in sorted(waiting, key=key)] for key in keys]
    return min(candidates, key=shop.makespan)


if __name__ == "__main__":
    print("best of three:", api.plan(sys.argv[1], strategy=best_of_three).makespan)
    print("his:", api.plan(sys.argv[1], strategy="his").makespan)
