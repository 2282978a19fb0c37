"""The constraints' tables say what the model says."""

from datetime import date, datetime
from random import Random

import pytest

from flowshop.scheduling.compiled import compiled
from flowshop.scheduling.constraints import changeovers
from flowshop.scheduling.constraints.calendars import calendars_of, fit
from flowshop.scheduling.constraints.changeovers import changeover_time, changeovers_of
from flowshop.scheduling.work import work_of
from flowshop.shop.calendar import Calendar
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Changeover, Closure, Job, MachineSpec, Shop, Stage
from flowshop.shop.ticks import NEVER, UNIT


@compiled
def fit_of(calendars, machine, at, work, resumable):
    return fit(calendars, machine, at, work, resumable)


@compiled
def changeover_of(tables, machine, old, new):
    return changeover_time(tables, machine, old, new)


def shop_with_hours(random):
    def span(every):
        start = random.randint(0, 900) * UNIT
        return Closure(start, start + random.randint(1, 20) * UNIT, random.choice([None, "A"]), every=every)

    shifts = tuple((day * 1440 + 360, day * 1440 + 1320) for day in range(5)) if random.random() < 0.7 else ()
    zone = random.choice([None, "Europe/Berlin"])
    calendar = Calendar(datetime(2027, 3, 10, 7), "hour", shifts, (date(2027, 3, 19),), zone=zone)
    closed = tuple(span(random.choice([None, None, 48 * UNIT, 101 * UNIT])) for _ in range(random.randint(0, 2)))
    return Shop((Stage("S", ("A", "B")),), closed, calendar, overtime=(span(None),))


@pytest.mark.parametrize("seed", range(30))
def test_work_fits_where_the_open_hours_say(seed):
    random = Random(seed)
    shop = shop_with_hours(random)
    calendars = calendars_of(work_of(opening(shop, [])), random.choice([500, 3000]) * UNIT)
    for _ in range(100):
        machine, resumable = random.randrange(2), random.random() < 0.5
        at, work = random.randint(0, random.choice([400, 20_000])) * UNIT, random.randint(1, 20) * UNIT
        hours = shop.hours["AB"[machine]]
        start = hours.earliest_start(at, work, resumable)
        expected = start, hours.work_from(start, work)[0] if start < NEVER else NEVER
        found = fit_of(calendars, machine, at, work, resumable)
        assert found == expected or min(found[1], expected[1]) > calendars.exact_until


@pytest.mark.parametrize("most_dense_entries", [0, 10**6], ids=["hashed", "dense"])
def test_changeovers_take_the_listed_times_or_the_default(most_dense_entries, monkeypatch):
    monkeypatch.setattr(changeovers, "_MOST_DENSE_ENTRIES", most_dense_entries)
    random, families = Random(0), [None, *map(str, range(30))]

    def changeover(default):
        pairs = {tuple(random.sample(families[1:25], 2)) for _ in range(200)}
        return Changeover(default, tuple((old, new, random.randint(0, 50)) for old, new in sorted(pairs)))

    shop = Shop((Stage("S", ("A", "B"), changeover(7), specs={"B": MachineSpec(changeover=changeover(0))}),))
    tables = changeovers_of(work_of(opening(shop, [Job(str(each), (1,), family=each) for each in families])))
    numbers = dict(zip(families, tables.job_family.tolist(), strict=True))
    assert bool(len(tables.hashed)) == (most_dense_entries == 0)
    for machine, name in enumerate("AB"):
        for old in families:
            found = [changeover_of(tables, machine, numbers[old], numbers[new]) for new in families]
            assert found == [shop.changeover_of(name).between(old, new) for new in families]
