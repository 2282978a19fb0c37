"""What `flowshop send` does once it has an event: it talks to the shop, and prints what came of it."""

import asyncio
from hashlib import sha256
from typing import Any

from ..agents.operator_client import OperatorClient, connect_operator, new_id
from ..agents.xmpp.endpoint import Endpoint
from ..formats.exact_json import dumps
from ..formats.files import read_file
from ..formats.reading import read_order
from ..formats.scenario.scenario_json import event_from_json, event_to_json, scenario_from_json
from ..protocols.messages.operator import AskShop, AskStatus
from ..shop.errors import Refused
from ..shop.events import Order, playing_order
from ..shop.model import Shop
from ..shop.ticks import to_ticks
from .event_types import Event, OrderFile
from .printing import note, say, say_json

_MOST_JOBS_SHOWN = 15


async def operate(
    endpoint: Endpoint, event: Event | OrderFile, id: str | None, dry_run: bool, json: bool, timeout: float
) -> None:
    async with connect_operator(endpoint) as line:
        if isinstance(event, tuple):
            event = _read_order(event, await _shop(line, timeout))
        if dry_run:
            _show_preview((await line.preview(event, (), timeout))[0], json)
        else:
            await _send(line, event, new_id() if id is None else id, json, timeout)


async def _shop(line: OperatorClient, timeout: float) -> Shop:
    return scenario_from_json(await line.ask(AskShop(), timeout)).shop


def _read_order(order: OrderFile, shop: Shop) -> Event:
    file, hints = order
    jobs, how = read_order(read_file(file), str(file), shop, hints)
    if how:
        note(f"{file}: {how}")
    return event_to_json(Order(jobs), shop)


async def _send(line: OperatorClient, event: Event, id: str, json: bool, timeout: float) -> None:
    accepted, cost = await line.submit(event, id, timeout)
    text = f"{accepted.text} {cost.text}" if cost else accepted.text
    if json:
        say_json({"id": id, "text": text, "at": accepted.at, "before": accepted.before, "after": cost and cost.after})
    else:
        say(text)


def _show_preview(preview: dict[str, Any], json: bool) -> None:
    if json:
        say_json(preview)
        return
    new = [job for job in preview["jobs"] if job["before"] is None]
    others = [job for job in preview["jobs"] if job["before"] is not None]
    delayed = [job for job in others if job["after"] is None or job["after"] > job["before"]]
    say(f"Dry run; nothing has changed. {preview['text']}")
    for jobs in (new, delayed):
        for job in jobs[:_MOST_JOBS_SHOWN]:
            say(f"  {job['text']}")
        if len(jobs) > _MOST_JOBS_SHOWN:
            say(f"  … and {len(jobs) - _MOST_JOBS_SHOWN:,} more. --json lists them all.")


async def play_events(endpoint: Endpoint, written: list[Event], where: str, id: str | None, timeout: float) -> None:
    """All are checked before any is sent. One that is refused does not stop the rest."""
    id = id or f"play-{sha256(dumps(written).encode()).hexdigest()[:16]}"
    async with connect_operator(endpoint) as line:
        shop = await _shop(line, timeout)
        events = [event_from_json(each, shop, f"{where}, events[{place}]") for place, each in enumerate(written)]
        refused = played_before = 0
        for place, event in enumerate(sorted(events, key=playing_order)):
            while (now := to_ticks((await line.ask(AskStatus(brief=True), timeout))["now"])) < event.at:
                await asyncio.sleep(0.1)
            try:
                accepted, cost = await line.submit(event_to_json(event, shop), f"{id}-{place}", timeout)
            except Refused as refusal:
                refused += 1
                note(f"The {event.type} at {shop.calendar.show(event.at)} is refused: {refusal}")
            else:
                if to_ticks(accepted.at) < now:  # this is the answer that it got when it was first played
                    played_before += 1
                else:
                    say(f"{accepted.text} {cost.text}" if cost else accepted.text)
    if played_before:
        note(f"{played_before} of {len(events)} events had been played before, and were not applied again.")
    if refused:
        raise Refused(f"{refused} of {len(events)} events were refused.")
