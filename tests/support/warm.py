"""Compile every kernel into Numba's cache, side by side: `python -m tests.support.warm`."""

from concurrent.futures import ProcessPoolExecutor

from flowshop import api
from tests.support.scenarios import shop


def warm(strategy):
    jobs = {f"J{n}": [n * 5 % 7 + 1, n * 3 % 5 + 1] for n in range(7)}
    for more in ({}, {"objective": "flow-time", "closed": [{"from": 3, "to": 4}]}):
        api.plan(shop([2, 2], jobs, **more), strategy, iterations=1)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        list(pool.map(warm, ["search", "his", "neh"]))
