"""Changeovers between families: a matrix while that is small, and otherwise a hash table of the listed pairs."""

from collections import deque
from itertools import chain
from typing import NamedTuple

import numpy as np
from numba import uint64, uintp

from ...shop.model import Changeover, Shop
from ...shop.ticks import Time
from ..compiled import inlined
from ..work import Ints, Work

NO_FAMILY = 0

_MOST_DENSE_ENTRIES = 8_000_000
_SCATTER = np.uint64(0x9E3779B97F4A7C15)
_FAMILY_BITS = 22


class Changeovers(NamedTuple):
    """Families are numbered from 1, those that some pair names first. Machines with the same times share a table.

    Between two different families, a changeover takes `dense[table[machine], old, new]`, where the last index stands
    for all higher ones too. If `hashed` has rows, they are (key, time) in open addressing, and override `dense`.
    `ahead[machine]` says whether the machine may change over before the job is there.
    """

    job_family: Ints
    machine_family: Ints
    table: Ints
    ahead: Ints
    dense: Ints
    hashed: Ints


@inlined
def changeover_time(changeovers: Changeovers | None, machine: int, old: int, new: int) -> Time:
    if changeovers is None:
        return 0
    table, last, hashed = changeovers.table[uintp(machine)], changeovers.dense.shape[1] - 1, changeovers.hashed
    time: Time = changeovers.dense[uintp(table), uintp(min(old, last)), uintp(min(new, last))]
    if len(hashed):
        key = (table << _FAMILY_BITS | old) << _FAMILY_BITS | new
        slot = np.int64(uint64(key) * _SCATTER >> uint64(32)) & (len(hashed) - 1)
        while hashed[uintp(slot), 0] and hashed[uintp(slot), 0] != key:
            slot = (slot + 1) & (len(hashed) - 1)
        if hashed[uintp(slot), 0]:
            time = hashed[uintp(slot), 1]
    return time * (old != new)


@inlined
def family_of(changeovers: Changeovers | None, job: int) -> int:
    if changeovers is None:
        return NO_FAMILY
    family: int = changeovers.job_family[uintp(job)]
    return family


@inlined
def family_after(old: int, new: int) -> int:
    """A job without a family leaves the machine's as it is."""
    return new if new else old


class _Tables(NamedTuple):
    """The part of `Changeovers` that depends on the shop alone, and the numbers of the families that pairs name."""

    shop: Shop
    numbers: dict[str | None, int]
    table: Ints
    dense: Ints
    hashed: Ints


_latest: deque[_Tables] = deque(maxlen=1)
"""A shop may list millions of pairs, and is planned many times. A list here would count among a kernel's constants."""


def changeovers_of(work: Work) -> Changeovers:
    situation, shop = work.situation, work.situation.shop
    tables = next((each for each in _latest if each.shop.stages is shop.stages), None) or _tables_of(shop)
    _latest.append(tables)
    numbers = dict(tables.numbers)
    of_jobs = [numbers.setdefault(state.job.family, len(numbers)) for state in situation.jobs]
    of_machines = [numbers.setdefault(machine.family, len(numbers)) for machine in situation.machines]
    return Changeovers(
        np.array(of_jobs, np.int64),
        np.array(of_machines, np.int64),
        tables.table,
        np.array([shop.changeover_of(machine).ahead for machine in shop.stage_of], np.int64),
        tables.dense,
        tables.hashed,
    )


def _tables_of(shop: Shop) -> _Tables:
    by_machine = [shop.changeover_of(machine) for machine in shop.stage_of]
    distinct = list({id(changeover): changeover for changeover in by_machine}.values())
    places = {id(changeover): place for place, changeover in enumerate(distinct)}
    named = chain.from_iterable(pair[:2] for changeover in distinct for pair in changeover.pairs)
    numbers: dict[str | None, int] = {family: n for n, family in enumerate(dict.fromkeys(chain([None], named)))}
    is_dense = len(distinct) * (len(numbers) + 1) ** 2 <= _MOST_DENSE_ENTRIES
    size = len(numbers) + 1 if is_dense else 2
    dense = np.zeros((len(distinct), size, size), np.int64)
    dense[:, 1:, 1:] = np.array([changeover.default for changeover in distinct])[:, None, None]
    pairs = [_pairs(changeover, numbers) for changeover in distinct]
    table = np.repeat(np.arange(len(distinct), dtype=np.int64), [each.shape[1] for each in pairs])
    old, new, times = np.concatenate(pairs, axis=1)
    if is_dense:
        dense[table, old, new] = times
        hashed = np.zeros((0, 2), np.int64)
    else:
        hashed = _hash_table((table << _FAMILY_BITS | old) << _FAMILY_BITS | new, times)
    return _Tables(shop, numbers, np.array([places[id(each)] for each in by_machine], np.int64), dense, hashed)


def _pairs(changeover: Changeover, numbers: dict[str | None, int]) -> Ints:
    """Three rows: from, to and time."""
    pairs = changeover.pairs
    rows = [numbers[pair[0]] for pair in pairs], [numbers[pair[1]] for pair in pairs], [pair[2] for pair in pairs]
    return np.array(rows, np.int64)


def _hash_table(keys: Ints, times: Ints) -> Ints:
    """Less than half full. In each round, one of the keys that want a free slot gets it, and the others move on."""
    table = np.zeros((1 << (2 * len(keys)).bit_length(), 2), np.int64)
    slots = (keys.astype(np.uint64) * _SCATTER >> np.uint64(32)).astype(np.int64)
    while len(keys):
        slots &= len(table) - 1
        is_free = table[slots, 0] == 0
        table[slots[is_free], 0] = keys[is_free]
        won = table[slots, 0] == keys
        table[slots[won], 1] = times[won]
        keys, times, slots = keys[~won], times[~won], slots[~won] + 1
    return table
