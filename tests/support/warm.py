"""Compile the kernels into the cache, side by side: `python -m tests.support.warm`."""

from concurrent.futures import ProcessPoolExecutor

from flowshop import api

CLOSED = {"closed": [{"from": 3, "to": 4}]}


def plan(strategy, count=7, machines=2, rules=None, **more):
    stages = [{"name": "Cut", "machines": machines}, {"name": "Paint", "machines": machines, **(rules or {})}]
    jobs = [{"id": f"J{n}", "times": [n * 5 % 7 + 1, n * 3 % 5 + 1], "family": "ab"[n % 2]} for n in range(count)]
    api.plan({"stages": stages, "jobs": jobs, **more}, strategy, iterations=1)


def warm_his():
    """The lanes have a variant for each width, with and without closed time and changeovers."""
    plan("neh")
    for count in (7, 64):
        for rules in ({}, {"changeover": 1}):
            plan("his", count, rules=rules)
            plan("his", count, rules=rules, **CLOSED)


def warm_search():
    plan("spt", rules={"max_wait": 1})
    for machines in (2, 1):
        plan("search", machines=machines)
        plan("search", machines=machines, objective="flow-time")
    plan("search", objective="flow-time", **CLOSED)
    for rules in ({"buffer": 0}, {"max_wait": 0}):
        plan("search", machines=1, rules=rules)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for done in [pool.submit(warm_search), pool.submit(warm_his)]:
            done.result()
