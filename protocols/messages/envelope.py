"""The FIPA envelope, its form on the wire, and who may say what to whom."""

from functools import cache, reduce
from operator import or_
from typing import Annotated, Any, Generic, TypeVar

import msgspec
from msgspec import Meta, Struct

from ...shop.ticks import Time
from . import internal as m
from . import operator as o
from .addresses import kind_of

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


Message = Envelope[m.Content]

ALLOWED: dict[tuple[str, str], tuple[type[m.Content], ...]] = {
    ("operator", "manager"): (o.Submit, o.AskStatus, o.AskShop, o.AskResult, o.AskPreview),
    ("manager", "operator"): (o.Accepted, o.Rejected, o.Cost, o.Reply, m.Cue),
    ("manager", "strategy"): (m.PlanRequest, m.CancelPlan),
    ("strategy", "manager"): (m.Planned, m.Unplanned, m.Heartbeat),
    ("strategy", "job"): (m.Priority,),
    ("manager", "job"): (m.Released, m.Amend),
    ("manager", "machine"): (m.Free, m.Notice),
    ("machine", "job"): (m.Cfp, m.Accept, m.Reject, m.Inform, m.Failure),
    ("job", "machine"): (m.Request, m.Decline),
    ("job", "manager"): (m.Report,),
    ("machine", "manager"): (m.Report,),
    ("manager", "job-host"): (m.Assign,),
    ("manager", "machine-host"): (m.Assign,),
    ("job-host", "manager"): (m.Heartbeat, m.Hosted),
    ("machine-host", "manager"): (m.Heartbeat, m.Hosted),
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


def _allowed(sender: str, receiver: str) -> tuple[type[m.Content], ...]:
    return (*ALLOWED.get((sender, receiver), ()), m.NotUnderstood)


@cache
def _decoder(allowed: tuple[type[m.Content], ...]) -> msgspec.json.Decoder[Message]:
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


def _diagnose(body: str, sender: str, allowed: tuple[type[m.Content], ...], cause: str) -> Unreadable:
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
