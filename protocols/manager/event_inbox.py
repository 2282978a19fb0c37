"""Operators' events on their way in. Each key is answered once, and the same way ever after."""

from collections.abc import Callable
from decimal import Decimal
from hashlib import sha256
from math import ceil
from typing import Literal

import msgspec
from msgspec import Raw, Struct
from msgspec.structs import replace

from ...formats.exact_json import loads
from ...formats.scenario.event_json import unvalidated_event
from ...shop.errors import InputError
from ...shop.events import Event, Order, Sync, Undo
from ...shop.model import Shop
from ...shop.situation import Plan
from ...shop.ticks import UNIT, Time, to_number
from ..messages.envelope import Message
from ..messages.operator import FLOOR_EVENTS, MOST_WAITING, Accepted, Cost, Rejected, Submit, too_many_events
from ..roles.base import Role, SetTimer
from ..state.admission import require_valid
from ..state.blackboard import Blackboard
from ..state.history import History, Receipt
from ..state.wording import cost_text

_EVENTS_A_TURN = 10
"""The manager reads its messages again after this many events, so a report can overtake a burst of orders."""

_COPIES_LAST = 10.0
"""Seconds within which any copy of a message has arrived, or never will."""

_DISK_RETRY_SECONDS = 10
_MOST_REMEMBERED = 10 * MOST_WAITING

_Askers = dict[str, Message]
"""By sender, the message that brought an event."""


def read_event(event: Raw, shop: Shop) -> Event:
    """Not validated yet."""
    return unvalidated_event(loads(bytes(event), "the event"), shop, "the event")


def _digest(event: Event) -> str:
    """Receipts are kept for ever, so a field that a later release adds must stay out while it has its default.

    msgspec leaves out a number only if it is the default's very object.
    """
    if isinstance(event, Order | Sync):
        event = replace(event, jobs=tuple(replace(job, size=UNIT) if job.size == UNIT else job for job in event.jobs))
    return sha256(msgspec.json.encode(event, order="deterministic")).hexdigest()


class Submission(Struct):
    """An event that waits for its instant. The shop that it was found `valid_in` may change meanwhile."""

    key: str
    digest: str
    event: Event
    askers: _Askers
    valid_in: Shop

    @property
    def is_order(self) -> bool:
        return isinstance(self.event, Order)


class EventInbox:
    def __init__(self, manager: Role, board: Callable[[], Blackboard], history: History) -> None:
        self._manager, self._board, self._history = manager, board, history
        self._from_the_floor: dict[str, Submission] = {}
        self._others: dict[str, Submission] = {}
        self._turns_left = 0
        self._is_turn_coming = False
        self._uncosted: dict[str, tuple[Receipt, _Askers]] = {}
        self._turned_away: dict[tuple[str, str, str | None], tuple[float, Rejected]] = {}

    def on_submit(self, sender: str, message: Message, submit: Submit) -> None:
        try:
            event = replace(read_event(submit.event, self._board().shop), at=0, id=None, sender=None, in_turn=False)
            if not self._history.receipt(message.id):  # else it was valid then, and is answered as it was then
                require_valid(self._board(), event)
        except InputError as error:
            self._manager.reply(sender, message, Rejected(str(error), invalid=True))
            return
        key, digest = message.id, _digest(event)
        queue = self._queue_for(event)
        earlier = self._from_the_floor.get(key) or self._others.get(key) or self._history.receipt(key)
        until, rejection = self._turned_away.get((sender, key, message.conversation_id), (0, None))
        if earlier and earlier.digest != digest:
            text = f'The id "{key}" has been used for another event.'
            self._manager.reply(sender, message, Rejected(text, invalid=True))
        elif isinstance(earlier, Receipt):
            self._repeat(earlier, sender, message)
        elif rejection and self._manager.wall < until:
            self._manager.reply(sender, message, replace(rejection, retry_after=ceil(until - self._manager.wall)))
        elif earlier:
            earlier.askers[sender] = message
        elif len(queue) >= MOST_WAITING:
            busy = too_many_events()
            self._turn_away(key, {sender: message}, str(busy), busy.reason, busy.retry_after)
        else:
            name = submit.sender or sender.removeprefix("operator-")
            event = replace(event, id=key, sender=name)
            queue[key] = Submission(key, digest, event, {sender: message}, self._board().shop)
            self._ask_for_a_turn()

    def _queue_for(self, event: Event) -> dict[str, Submission]:
        return self._from_the_floor if event.type in FLOOR_EVENTS else self._others

    def _repeat(self, receipt: Receipt, sender: str, message: Message) -> None:
        if uncosted := self._uncosted.get(receipt.key):
            uncosted[1][sender] = message
        self._manager.reply(sender, message, answer_for(receipt, cost_follows=uncosted is not None))

    # Taking turns

    @property
    def has_turn(self) -> bool:
        """Whether an event waits, and may be taken now."""
        return self._turns_left > 0 and bool(self._from_the_floor or self._others)

    @property
    def next_is_order(self) -> bool:
        submission = self.next()
        return submission is not None and submission.is_order

    def next(self) -> Submission | None:
        """It waits on until it is answered or turned away."""
        return next(iter((self._from_the_floor or self._others).values())) if self.has_turn else None

    def _ask_for_a_turn(self) -> None:
        if not self._is_turn_coming:
            self._is_turn_coming = True
            self._manager.do(SetTimer("turn", 0))

    def on_timer(self, name: str) -> None:
        if name == "turn":
            self._is_turn_coming, self._turns_left = False, _EVENTS_A_TURN

    # Answering

    def answer(self, submission: Submission, receipt: Receipt, cost: Literal["none", "soon", "slow"] = "none") -> None:
        """Only once the receipt is recorded. `cost` says whether a plan follows, and whether to wait for it."""
        queue = self._queue_for(submission.event)
        queue.pop(submission.key, None)
        self._turns_left = self._turns_left - 1 if self._from_the_floor or self._others else 0
        if self._turns_left <= 0 and (self._from_the_floor or self._others):
            self._ask_for_a_turn()
        if cost != "none" and len(self._uncosted) < _MOST_REMEMBERED:
            self._uncosted[receipt.key] = receipt, submission.askers
        answer = answer_for(receipt, cost_follows=cost != "none")
        if isinstance(answer, Accepted):
            can_be_undone = self._board().is_real and not isinstance(submission.event, Undo)
            answer = replace(answer, cost_is_slow=cost == "slow", can_be_undone=can_be_undone)
        for sender, message in submission.askers.items():
            self._manager.reply(sender, message, answer)

    def on_failure_to_write(self, reason: str) -> None:
        for queue in (self._from_the_floor, self._others):
            for each in queue.values():
                self._turn_away(each.key, each.askers, f"{reason} The event is refused.", "disk", _DISK_RETRY_SECONDS)
            queue.clear()

    def _turn_away(self, key: str, askers: _Askers, text: str, reason: Literal["busy", "disk"], seconds: int) -> None:
        """A copy that is still on its way must not be applied after all. A new conversation may bring the key again."""
        rejection = Rejected(text, reason=reason, retry_after=seconds)
        for sender, message in askers.items():
            self._turned_away[sender, key, message.conversation_id] = self._manager.wall + _COPIES_LAST, rejection
            self._manager.reply(sender, message, rejection)
        while len(self._turned_away) > _MOST_REMEMBERED:
            del self._turned_away[next(iter(self._turned_away))]

    def tell_costs(self, plan: Plan) -> None:
        """A plan has been made that allows for every event so far."""
        for receipt, askers in self._uncosted.values():
            cost = Cost(
                cost_text(self._board().shop, receipt.before, plan), _units(receipt.before), _units(plan.makespan)
            )
            for sender, message in askers.items():
                self._manager.reply(sender, message, cost)
        self._uncosted.clear()


def answer_for(receipt: Receipt, cost_follows: bool = False) -> Accepted | Rejected:
    if not receipt.accepted:
        return Rejected(receipt.text)
    at, before = _units(receipt.at), _units(receipt.before)
    return Accepted(receipt.text, at, before, cost_follows, counts=receipt.counts)


def _units(time: Time) -> Decimal:
    return Decimal(to_number(time))
