"""Keeps the one snapshot that all browsers share. It works only when somebody asks."""

import asyncio
from contextlib import suppress

from .event_stream import PULSE
from .history_totals import HistoryTotals
from .shop_access import ShopAccess
from .snapshot import Snapshot

PAGE = 500
"""So many facts are read at a time, before the shop gets the event loop back."""

_LEAST_REST = 0.25
_REST_FOR_WORK = 3
"""Forecasts share the interpreter with the shop, so each is followed by a rest of three times its length."""


class SnapshotCache:
    def __init__(self, access: ShopAccess) -> None:
        self.access = access
        self._totals = HistoryTotals([0] * len(access.shop.stages))
        self._latest: Snapshot | None = None
        self._turn = asyncio.Lock()
        self._rest_until = 0.0

    async def current(self) -> Snapshot:
        """A snapshot that knows of everything that had happened when this was called."""
        loop = asyncio.get_running_loop()
        version, asked = self.access.version, loop.time()
        async with self._turn:
            latest = self._latest
            if latest is None or latest.version < version or latest.taken <= asked - PULSE:
                await asyncio.sleep(self._rest_until - loop.time())
                latest = self._latest = await self._look()
            return latest

    async def _look(self) -> Snapshot:
        loop = asyncio.get_running_loop()
        await self.last_serial()
        version, taken, live = self.access.version, loop.time(), self.access.live()
        snapshot = await asyncio.to_thread(Snapshot.of, version, taken, live, self._totals.copy(), self._latest)
        self._rest_until = loop.time() + max(_LEAST_REST, _REST_FOR_WORK * (loop.time() - taken))
        return snapshot

    async def last_serial(self) -> int:
        """Counts the new facts. The last of them is still the shop's last until the caller's next `await`."""
        while True:
            facts = self.access.facts(self._totals.serial, PAGE)
            shop = self.access.shop
            for serial, fact in facts:
                self._totals.count(serial, fact, shop)
            if len(facts) < PAGE:
                return self._totals.serial
            await asyncio.sleep(0)

    async def news(self, version: int) -> None:
        """Return once the shop is past this version, or after a pulse."""
        with suppress(TimeoutError):
            async with asyncio.timeout(PULSE):
                await self.access.changed(version)
