"""Giving an answer the thread and the metadata of its question, so that the asker's SPADE templates match it.

Roles see only the JSON envelope. This keeps what came around it until the role answers, which may be much later.
"""

from typing import NamedTuple

import msgspec

from ...protocols.messages.envelope import Message as Envelope
from ...protocols.messages.operator import Question
from .lean_agent import Message

_REMEMBERED = 4000  # questions; more than may wait at the manager
_LONGEST = 500
_QUESTION_TYPES = {each.__struct_config__.tag for each in Question.__subclasses__()}


class _Type(msgspec.Struct):
    type: str = ""


class _Outline(msgspec.Struct, rename="kebab"):
    id: str | None = None
    reply_with: str | None = None
    content: _Type = msgspec.field(default_factory=_Type)


class _Asked(NamedTuple):
    thread: str
    protocol: str
    conversation: str
    reply_with: str


class Threads:
    def __init__(self) -> None:
        self._asked: dict[tuple[str, str], _Asked] = {}  # by sender and id, the oldest first

    def remember(self, sender: str, message: Message) -> None:
        try:
            outline = msgspec.json.decode(message.body, type=_Outline)
        except (ValueError, RecursionError):
            outline = _Outline()
        values = (
            message.thread,
            Question.protocol if outline.content.type in _QUESTION_TYPES else message.get_metadata("protocol"),
            message.get_metadata("conversation-id"),
            message.get_metadata("reply-with"),
        )
        asked = _Asked(*((value or "")[:_LONGEST] for value in values))
        # An answer names the question's reply-with, or its id, or nothing if the question could not be read.
        for id in {outline.reply_with or "", outline.id or "", ""}:
            self._asked.pop((sender, id[:_LONGEST]), None)
            self._asked[sender, id[:_LONGEST]] = asked
        while len(self._asked) > _REMEMBERED:
            del self._asked[next(iter(self._asked))]

    def continue_in(self, to: str, answer: Envelope, metadata: dict[str, str]) -> str | None:
        """If this answers a remembered question, complete its `metadata`, and return the question's thread."""
        is_refusal = answer.content.performative in ("refuse", "not-understood")
        asked = self._asked.get((to, answer.in_reply_to or "")) if answer.in_reply_to or is_refusal else None
        if asked is None:
            return None
        if is_refusal and asked.protocol:
            metadata["protocol"] = asked.protocol
        metadata["conversation-id"] = asked.conversation or answer.conversation_id or ""
        metadata["in-reply-to"] = asked.reply_with or answer.in_reply_to or ""
        return asked.thread
