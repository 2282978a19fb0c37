"""What came of an event."""

from msgspec import Struct

from ..views import Fact, SyncChanges


class Effect(Struct, frozen=True):
    """`facts` are what the history must add."""

    text: str
    facts: list[Fact] = []
    sync: SyncChanges | None = None
