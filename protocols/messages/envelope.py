"""The FIPA envelope, its form on the wire, and who may say what to whom."""

from functools import cache, reduce
from operator import or_
from typing import Annotated, Any, Generic, TypeVar

import msgspec
from msgspec import Meta, Struct

from ...shop.ticks import Time
from . import hosting as h
from . import negotiation as n
from . import operator as o
from . import planning as p
from .addresses import kind_of
from .content import Content, NotUnderstood

VERSION = 1

Id = Annotated[str, Meta(min_length=1, max_length=200)]
C = TypeVar("C", covariant=True)


class Envelope(Struct, Generic[C], frozen=True, omit_defaults=True, rename="kebab", gc=False):
    """`performative` and `protocol` follow from the content's type, and travel as SPADE metadata."""

    version: int
    id: Id
    content: C
    conversation_id: Id | None = None
    reply_with: Id | None = None
    in_reply_to: Id | None = None
    instant: Time = 0
    epoch: int = 0


Message = Envelope[Content]

ALLOWED: dict[tuple[str, str], tuple[type[Content], ...]] = {
    ("operator", "manager"): (o.Submit, o.AskStatus, o.AskShop, o.AskResult, o.AskPreview, o.CancelQuestion),
    ("manager", "operator"): (o.Accepted, o.Rejected, o.Cost, o.Reply, o.Cue),
    ("manager", "strategy"): (p.PlanRequest, p.CancelPlan, p.Publish),
    ("strategy", "manager"): (p.Planned, p.Unplanned, h.Heartbeat),
    ("strategy", "job"): (p.Priority,),
    ("manager", "job"): (n.Released, n.Amend, p.Priority),
    ("manager", "machine"): (
        n.Free,
        n.Close,
        n.Prepare,
        n.Wake,
        n.Notice,
        h.TurnedAway,
        o.Accepted,
        o.Rejected,
        o.Cost,
    ),
    ("manager", "resource"): (n.Recount,),
    ("machine", "job"): (n.Cfp, n.Accept, n.Reject, n.Inform, n.Failure),
    ("job", "machine"): (n.Request, n.Decline),
    ("machine", "resource"): (n.Claim,),
    ("resource", "machine"): (n.Grant, n.Deny),
    ("job", "manager"): (n.Outcome, p.Ranked),
    ("machine", "manager"): (n.Holding, n.Chosen, n.Preparing, n.Report, h.Presence, o.Submit),
    ("resource", "manager"): (n.Report,),
    ("manager", "job-host"): (h.Assign,),
    ("manager", "machine-host"): (h.Assign,),
    ("job-host", "manager"): (h.Heartbeat, h.Hosted),
    ("machine-host", "manager"): (h.Heartbeat, h.Hosted),
}
"""By the kinds of the authenticated sender and of the receiver. Anyone may answer not-understood."""


class Unreadable(Exception):
    """The peer's error. `id` is that of its message, if so much could be read."""

    def __init__(self, text: str, id: str | None = None) -> None:
        super().__init__(text)
        self.id = id


class _Kind(Struct):
    type: str = ""


class _Outline(Struct):
    id: Id | None = None
    version: int | None = None
    content: _Kind | None = None


_encoder = msgspec.json.Encoder(decimal_format="number")


def encode(message: Message) -> str:
    return _encoder.encode(message).decode()


def _allowed(sender: str, receiver: str) -> tuple[type[Content], ...]:
    return (*ALLOWED.get((sender, receiver), ()), NotUnderstood)


@cache
def _decoder(allowed: tuple[type[Content], ...]) -> msgspec.json.Decoder[Message]:
    envelope: Any = Envelope
    return msgspec.json.Decoder(envelope[reduce(or_, allowed)])


def decode(body: str, sender: str, receiver: str) -> Message:
    """Raises Unreadable, also for what this sender has no right to say."""
    allowed = _allowed(kind_of(sender), kind_of(receiver))
    try:
        message = _decoder(allowed).decode(body)
    except (ValueError, RecursionError) as error:
        raise _diagnose(body, kind_of(sender), allowed, str(error)) from None
    if message.version != VERSION:
        raise _diagnose(body, kind_of(sender), allowed, "")
    return message


def _diagnose(body: str, sender: str, allowed: tuple[type[Content], ...], cause: str) -> Unreadable:
    try:
        outline = msgspec.json.decode(body, type=_Outline)
    except (ValueError, RecursionError):
        outline = _Outline()
    if outline.version not in (None, VERSION):
        return Unreadable(f"This shop speaks version {VERSION} of the protocol, not {outline.version}.", outline.id)
    types = [str(each.__struct_config__.tag) for each in allowed]
    if outline.content and outline.content.type not in ("", *types):
        text = f'An agent of kind {sender} may not send "{outline.content.type[:40]}" here, only: {", ".join(types)}.'
        return Unreadable(text, outline.id)
    return Unreadable(f"The message cannot be read: {cause[:200]}.", outline.id)
