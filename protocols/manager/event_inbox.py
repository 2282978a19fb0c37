"""The manager's dealings with operators' events: each key is answered once, and the same way ever after."""

from collections import deque
from collections.abc import Sequence
from decimal import Decimal
from hashlib import sha256

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from ...formats.exact_json import loads
from ...formats.scenario.scenario_json import event_from_json
from ...shop.errors import InputError, some_of
from ...shop.events import Done, Event
from ...shop.model import Shop
from ...shop.ticks import Time, to_number
from ..messages.envelope import Message
from ..messages.operator import Accepted, Cost, Rejected
from ..roles.base import Role
from ..state.history import History, Receipt

_MOST_WAITING = 1000
_COPIES_LAST = 10.0
"""Seconds within which any copy of a message has arrived, or never will."""
_TRY_LATER = "The shop cannot record the event just now. The event is refused."


def read_event(event: Raw, shop: Shop) -> Event:
    return event_from_json(loads(bytes(event), "the event"), shop)


def cost_text(shop: Shop, before: Time, after: Time, blocked: Sequence[str]) -> str:
    name = "Makespan" if shop.calendar.start is None else "Finish"
    text = f"{name} {shop.calendar.show(before)} -> {shop.calendar.show(after)}"
    return f"{text}, without {some_of(blocked)}, blocked until a repair." if blocked else f"{text}."


class Submission(Struct):
    """An event that waits for its instant, and by sender the messages that brought it."""

    key: str
    digest: str
    event: Event
    askers: dict[str, Message]


class EventInbox:
    def __init__(self, manager: Role, shop: Shop, history: History) -> None:
        self.waiting: dict[str, Submission] = {}
        self._manager, self._shop, self._history = manager, shop, history
        self._uncosted: deque[tuple[Receipt, dict[str, Message]]] = deque(maxlen=_MOST_WAITING)
        self._unrecorded: deque[tuple[str, float]] = deque(maxlen=_MOST_WAITING)

    def on_submit(self, sender: str, message: Message, raw: Raw) -> None:
        try:
            event = replace(read_event(raw, self._shop), at=0)
        except InputError as error:
            self._manager.reply(sender, message, Rejected(str(error), invalid=True))
            return
        key, digest = message.id, sha256(msgspec.json.encode(event, order="deterministic")).hexdigest()
        earlier = self.waiting.get(key) or self._history.receipt(key)
        if earlier and earlier.digest != digest:
            text = f'The id "{key}" has been used for another event.'
            self._manager.reply(sender, message, Rejected(text, invalid=True))
        elif isinstance(earlier, Submission):
            earlier.askers[sender] = message
        elif earlier:
            self._repeat(earlier, sender, message)
        elif any(each == f"{sender} {key}" and self._manager.wall < until for each, until in self._unrecorded):
            self._manager.reply(sender, message, Rejected(_TRY_LATER))
        elif len(self.waiting) >= _MOST_WAITING:
            self._refuse_unrecorded(key, {sender: message}, _TRY_LATER)
        else:
            self.waiting[key] = Submission(key, digest, event, {sender: message})

    def _repeat(self, receipt: Receipt, sender: str, message: Message) -> None:
        askers = next((askers for each, askers in self._uncosted if each.key == receipt.key), None)
        if askers is not None:
            askers[sender] = message
        self._manager.reply(sender, message, answer_for(receipt, cost_follows=askers is not None))

    def answer(self, receipt: Receipt) -> None:
        """Only once the receipt is recorded."""
        submission = self.waiting.pop(receipt.key)
        cost_follows = receipt.accepted and not isinstance(submission.event, Done)
        if cost_follows:
            self._uncosted.append((receipt, submission.askers))
        for sender, message in submission.askers.items():
            self._manager.reply(sender, message, answer_for(receipt, cost_follows))

    def turn_away(self, reason: str) -> None:
        """Refuse all that wait, because nothing can be recorded."""
        for submission in self.waiting.values():
            self._refuse_unrecorded(submission.key, submission.askers, f"{reason} The event is refused.")
        self.waiting.clear()

    def _refuse_unrecorded(self, key: str, askers: dict[str, Message], text: str) -> None:
        """A copy that is still on its way must not be applied after all. Later, the key may be tried again."""
        for sender, message in askers.items():
            self._unrecorded.append((f"{sender} {key}", self._manager.wall + _COPIES_LAST))
            self._manager.reply(sender, message, Rejected(text))

    def tell_costs(self, after: Time, blocked: Sequence[str]) -> None:
        """A plan has been made that allows for every event so far."""
        while self._uncosted:
            receipt, askers = self._uncosted.popleft()
            cost = Cost(cost_text(self._shop, receipt.before, after, blocked), _units(receipt.before), _units(after))
            for sender, message in askers.items():
                self._manager.reply(sender, message, cost)


def answer_for(receipt: Receipt, cost_follows: bool = False) -> Accepted | Rejected:
    if receipt.accepted:
        return Accepted(receipt.text, _units(receipt.at), _units(receipt.before), cost_follows)
    return Rejected(receipt.text)


def _units(time: Time) -> Decimal:
    return Decimal(to_number(time))
