"""What `flowshop send` does once it has an event: it talks to the shop, and prints what came of it."""

import asyncio
from hashlib import sha256
from typing import Any

from ..agents.operator_client import OperatorClient, connect_operator, new_id
from ..agents.xmpp.endpoint import Endpoint
from ..formats.exact_json import dumps
from ..formats.files import read_file
from ..formats.reading import read_order
from ..formats.scenario.event_json import event_to_json, unvalidated_event
from ..formats.scenario.job_json import job_to_json
from ..formats.scenario.scenario_json import scenario_from_json
from ..protocols.messages.operator import AskShop, AskStatus
from ..shop import events as e
from ..shop.errors import Refused, TryLater, some_of
from ..shop.model import Shop
from ..shop.ticks import to_ticks
from ..shop.validation import validate_event
from .event_types import Event, JobsFile, Sending
from .printing import note, say, say_json
from .questions import settled

_MOST_JOBS_SHOWN = 15


async def send_event(endpoint: Endpoint, event: Event | JobsFile, sending: Sending) -> None:
    async with connect_operator(endpoint) as operator:
        if isinstance(event, JobsFile):
            event = _with_jobs(event, await _shop(operator, sending.timeout))
        if sending.dry_run:
            _show_preview((await operator.preview(event, (), sending.timeout))[0], sending.json)
        else:
            await _send(operator, event, sending)


async def _shop(operator: OperatorClient, timeout: float) -> Shop:
    return scenario_from_json(await operator.ask(AskShop(), timeout)).shop


def _with_jobs(source: JobsFile, shop: Shop) -> Event:
    is_sync = source.event["type"] == "sync"
    data = read_file(source.file)
    jobs, how = settled(lambda hints: read_order(data, str(source.file), shop, hints, is_sync), source.hints)
    if how:
        note(f"{source.file}: {how}")
    return source.event | {"jobs": [job_to_json(job, shop) for job in jobs]}


async def _send(operator: OperatorClient, event: Event, sending: Sending) -> None:
    id = new_id() if sending.id is None else sending.id
    try:
        accepted, cost = await operator.submit(event, id, sending.timeout)
    except TryLater as refusal:
        raise Refused(f"{refusal} Send it again in {refusal.retry_after} s, with --id {id}") from None
    text = f"{accepted.text} {cost.text}" if cost else accepted.text
    if sending.json:
        answer = {"id": id, "text": text, "at": accepted.at, "before": accepted.before, "after": cost and cost.after}
        say_json(answer | ({"counts": accepted.counts} if accepted.counts else {}))
        return
    say(text)
    if accepted.can_be_undone and sending.id is None:
        note(f"If that was a mistake: flowshop send undo {id}")


def _show_preview(preview: dict[str, Any], json: bool) -> None:
    if json:
        say_json(preview)
        return
    new = [job for job in preview["jobs"] if job["before"] is None]
    others = [job for job in preview["jobs"] if job["before"] is not None]
    delayed = [job for job in others if job["after"] is None or job["after"] > job["before"]]
    say(f"Dry run; nothing has changed. {preview['text']}")
    for kind, ids in preview.get("sync", {}).items():
        if ids:
            say(f"  {kind.capitalize()}: {some_of(ids, _MOST_JOBS_SHOWN)}")
    for jobs in (new, delayed):
        for job in jobs[:_MOST_JOBS_SHOWN]:
            say(f"  {job['text']}")
        if len(jobs) > _MOST_JOBS_SHOWN:
            say(f"  … and {len(jobs) - _MOST_JOBS_SHOWN:,} more. --json lists them all.")


async def play_events(endpoint: Endpoint, written: list[Event], where: str, id: str | None, timeout: float) -> None:
    """All are checked before any is sent. One that is refused does not stop the rest."""
    id = id or f"play-{sha256(dumps(written).encode()).hexdigest()[:16]}"
    async with connect_operator(endpoint) as operator:
        shop = await _shop(operator, timeout)
        events = _validated(written, shop, where)
        refused = played_before = 0
        for place, event in enumerate(events):
            while (now := to_ticks((await operator.ask(AskStatus(brief=True), timeout))["now"])) < event.at:
                await asyncio.sleep(0.1)
            try:
                accepted, cost = await operator.submit(event_to_json(event, shop), f"{id}-{place}", timeout)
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


def _validated(written: list[Event], shop: Shop, where: str) -> list[e.Event]:
    """In playing order. An event may name a machine that an earlier one adds, or that an earlier play has added."""
    places = [f"{where}, events[{place}]" for place in range(len(written))]
    events = [(unvalidated_event(each, shop, place), place) for each, place in zip(written, places, strict=True)]
    events.sort(key=lambda each: e.playing_order(each[0]))
    for event, place in events:
        if not (isinstance(event, e.AddMachine) and event.machine in shop.stage_of):
            validate_event(shop, event, place)
            shop = e.shop_after(shop, event)
    return [event for event, _ in events]
