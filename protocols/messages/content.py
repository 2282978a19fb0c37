"""What the content of every message has in common."""

from typing import ClassVar, TypeAlias

from msgspec import Struct

Step: TypeAlias = tuple[int, int]
"""The manager's epoch and a count. Each conversation belongs to one step, and a later step supersedes it."""


class Content(Struct, frozen=True, omit_defaults=True, tag_field="type", tag=str.lower):
    performative: ClassVar[str] = "inform"
    protocol: ClassVar[str] = "fipa-request"


class NotUnderstood(Content, frozen=True, tag="not-understood"):
    performative = "not-understood"
    text: str
