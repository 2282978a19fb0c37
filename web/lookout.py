"""Keeps the one outlook that all browsers share. It works only when somebody asks."""

import asyncio
from contextlib import suppress

from .desk import Desk
from .outlook import Outlook
from .tally import Tally

PAGE = 500
"""So many facts are read at a time, before the shop gets the event loop back."""

PULSE = 2.0
"""Seconds after which a quiet shop is looked at again."""

_LEAST_REST = 0.25
_REST_FOR_WORK = 3
"""Forecasts share the interpreter with the shop, so each is followed by a rest of three times its length."""


class Lookout:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.shop = desk.live().situation.shop
        self._tally = Tally([0] * len(self.shop.stages))
        self._latest: Outlook | None = None
        self._turn = asyncio.Lock()
        self._rest_until = 0.0

    async def current(self) -> Outlook:
        """An outlook that knows of everything that had happened when this was called."""
        loop = asyncio.get_running_loop()
        version, asked = self.desk.version, loop.time()
        async with self._turn:
            latest = self._latest
            if latest is None or latest.version < version or latest.taken <= asked - PULSE:
                await asyncio.sleep(self._rest_until - loop.time())
                latest = self._latest = await self._look()
            return latest

    async def _look(self) -> Outlook:
        loop = asyncio.get_running_loop()
        await self.last_serial()
        version, taken, live = self.desk.version, loop.time(), self.desk.live()
        outlook = await asyncio.to_thread(Outlook.of, version, taken, live, self._tally.copy(), self._latest)
        self._rest_until = loop.time() + max(_LEAST_REST, _REST_FOR_WORK * (loop.time() - taken))
        return outlook

    async def last_serial(self) -> int:
        """Counts the new facts. The last of them is still the shop's last until the caller's next `await`."""
        while True:
            facts = self.desk.facts(self._tally.serial, PAGE)
            for serial, fact in facts:
                self._tally.count(serial, fact)
            if len(facts) < PAGE:
                return self._tally.serial
            await asyncio.sleep(0)

    async def news(self, version: int) -> None:
        """Return once the shop is past this version, or after a pulse."""
        with suppress(TimeoutError):
            async with asyncio.timeout(PULSE):
                await self.desk.changed(version)
