"""20,000 jobs through one live shop: what it holds and what a plan costs follow the work in progress, not the past.

The jobs come in waves of the same size, so whatever grows from one period to the next has grown with the history.
"""

import asyncio
import gc
import sqlite3
import sys
from collections import Counter
from contextlib import closing
from random import Random

import psutil
import pytest

from flowshop import api
from flowshop.agents.operator_client import connect_operator
from flowshop.formats.loading import model_of
from flowshop.protocols.messages.addresses import STRATEGY
from flowshop.protocols.messages.envelope import encode
from flowshop.protocols.messages.planning import Planned, PlanRequest, Priority
from flowshop.protocols.roles.startup import Observer
from flowshop.protocols.state.entries import RunConfig
from flowshop.runtime.serve import ServeConfig, open_shop
from flowshop.system.event_loop import wait_for
from tests.support.links import until
from tests.support.scenarios import breakdown, order, shop

pytestmark = [pytest.mark.soak, pytest.mark.timeout(3600)]

PERIODS, WAVES_A_PERIOD, JOBS_A_WAVE = 10, 20, 100
JOBS_A_PERIOD = WAVES_A_PERIOD * JOBS_A_WAVE
MACHINES = [2, 2]
RESIDENTS = sum(MACHINES) + 6  # and the manager, the strategy agent, two hosts and two operators
TASKS_AT_REST = 2 * RESIDENTS + 2  # each agent's behaviour and connection, the manager's second behaviour, and the test


def process_of(endpoint):
    def listens(process):
        return any(each.status == "LISTEN" and each.laddr.port == endpoint.port for each in process.net_connections())

    return next(filter(listens, psutil.Process().children()))


class Gauges:
    """`peaks` holds the highest reading of each gauge since it was last cleared."""

    def __init__(self, endpoint):
        self.peaks = Counter()
        self.shop = None
        self._port, self._ours, self._server = endpoint.port, psutil.Process(), process_of(endpoint)
        self._priorities = 0

    def _note(self, gauge, reading):
        self.peaks[gauge] = max(self.peaks[gauge], reading)

    def on_sent(self, sender, receiver, message):
        self.peaks["messages"] += 1
        match message.content:
            case PlanRequest(situation=situation):
                self._note("jobs in a plan", len(situation.jobs))
                self._note("bytes to ask for a plan", len(encode(message)))
            case Priority() if sender == STRATEGY:
                self._priorities += 1
                self._note("priority updates for a plan", self._priorities)
            case Planned():
                self._note("bytes of a plan", len(encode(message)))
                self._priorities = 0
        if self.shop and self.peaks["messages"] % 23 == 0:
            self._read_queues()

    def _read_queues(self):
        links = self.shop.group.agents
        self._note("messages in mailboxes", sum(each.mailbox_size() for link in links for each in link.behaviours))
        unsent = (link.client.transport.get_write_buffer_size() for link in links if link.connected)
        self._note("bytes waiting to be sent", sum(unsent))

    def connections(self):
        """As the agents' process and the server see them."""
        ours = sum(bool(each.raddr) and each.raddr.port == self._port for each in self._ours.net_connections())
        return ours, sum(bool(each.raddr) for each in self._server.net_connections())

    def read_when_busy(self):
        self._note("connections, busy", max(self.connections()))
        self._note("tasks, busy", len(asyncio.all_tasks()))

    def read_when_idle(self):
        gc.collect()
        self._note("connections, idle", max(self.connections()))
        self._note("open files, idle", self._ours.num_fds())
        self._note("tasks, idle", len(asyncio.all_tasks()))
        self._note("Python's memory blocks", sys.getallocatedblocks())
        self._note("shop's memory, kB", self._ours.memory_info().rss // 1000)
        self._note("server's memory, kB", self._server.memory_info().rss // 1000)
        with closing(sqlite3.connect(f"{self.shop.folder.journal.as_uri()}?mode=ro", uri=True)) as journal:
            self._note("entries to replay", journal.execute("SELECT count(*) FROM entries").fetchone()[0])
            snapshot = "SELECT length(body) FROM shop WHERE name = 'snapshot'"
            self._note("bytes of the snapshot", journal.execute(snapshot).fetchone()[0])


async def work_off_a_wave(live, endpoint, gauges, wave):
    """An operator connects, as `flowshop send` does, with an order, a change of mind and a breakdown."""
    draw = Random(wave)
    jobs = {f"J{wave}-{number}": [draw.randint(5, 40) for _ in MACHINES] for number in range(JOBS_A_WAVE)}
    await live.pace(speed=1)
    async with connect_operator(endpoint, patient=True) as line:
        operator = api.Operator(line)
        await operator.send(order(**jobs), timeout=120)
        gauges.read_when_busy()
        await operator.send({"type": "expedite", "job": f"J{wave}-{JOBS_A_WAVE - 1}"}, timeout=120)
        await operator.send(breakdown("A-1", 30), timeout=120)
    await live.pace(speed=1e6)
    await until(lambda: not live.manager.board.jobs and len(live.group) == RESIDENTS, seconds=600)
    await until(lambda: gauges.connections() == (RESIDENTS, RESIDENTS) and len(asyncio.all_tasks()) <= TASKS_AT_REST)


def show(periods):
    print(f"\n{'after so many jobs':<28}", *(f"{JOBS_A_PERIOD * (n + 1):>8,}" for n in range(len(periods))))
    for gauge in sorted(periods[0], key=str.lower):
        print(f"{gauge:<28}", *(f"{period[gauge]:>8}" for period in periods))


async def soak(server, state):
    """The gauges for each period, and the shop's result."""
    endpoint = server.endpoint
    gauges, periods = Gauges(endpoint), []
    config, observer = RunConfig(model_of(shop(MACHINES)), "his"), Observer(sent=gauges.on_sent)
    opening = ServeConfig(state, config, server=server.address, credentials=server.credentials, observer=observer)
    async with open_shop(opening) as live:
        gauges.shop = live
        for wave in range(PERIODS * WAVES_A_PERIOD):
            await work_off_a_wave(live, endpoint, gauges, wave)
            if (wave + 1) % WAVES_A_PERIOD == 0:
                gauges.read_when_idle()
                periods.append(gauges.peaks.copy())
                gauges.peaks.clear()
        return periods, live.status()().result


def test_a_shop_does_not_grow_with_its_history(server, tmp_path, monkeypatch):
    # At four questions a wave, this bounded store would still be filling when the test ends.
    monkeypatch.setattr("flowshop.agents.xmpp.threads._REMEMBERED", 2 * WAVES_A_PERIOD)
    periods, result = wait_for(soak(server, tmp_path))  # on the event loop that `serve` uses
    show(periods)

    assert len(result.operations) == PERIODS * JOBS_A_PERIOD * len(MACHINES)
    # Caches and bounded logs fill up in the first period.
    first, last = periods[1], periods[-1]
    for period in periods:
        assert period["jobs in a plan"] == period["priority updates for a plan"] == JOBS_A_WAVE
        assert period["connections, busy"] <= RESIDENTS + JOBS_A_WAVE + 1
        assert period["tasks, busy"] <= 3 * period["connections, busy"]
        assert period["messages in mailboxes"] <= 2 * JOBS_A_WAVE
        assert period["bytes waiting to be sent"] <= 2 * period["bytes to ask for a plan"]
        assert period["entries to replay"] <= 400
        assert period["bytes of the snapshot"] <= 2 * period["bytes to ask for a plan"]
    for gauge in ("connections, idle", "open files, idle", "tasks, idle"):
        assert last[gauge] <= first[gauge], gauge
    # Times and addresses gain a digit or two, and a slow machine sends more heartbeats.
    for gauge in ("bytes to ask for a plan", "bytes of a plan", "messages"):
        assert last[gauge] <= 1.2 * first[gauge], gauge
    jobs_between = (PERIODS - 2) * JOBS_A_PERIOD
    for gauge, a_job in (("Python's memory blocks", 0.1), ("shop's memory, kB", 0.5), ("server's memory, kB", 0.5)):
        assert last[gauge] - first[gauge] <= a_job * jobs_between, gauge
