"""How things are stored in the journal's rows: as JSON behind a checksum, so that damage is found and not replayed."""

from typing import Any
from zlib import crc32

import msgspec

from ..protocols.state.views import Fact, Lost, Retracted, Slip
from ..shop.events import Event
from ..shop.schedule import Downtime, JobOutcome, Operation, Replan

FACT_KINDS: dict[str, Any] = {
    "operation": Operation,
    "lost": Lost,
    "downtime": Downtime,
    "event": Event,
    "replan": Replan,
    "outcome": JobOutcome,
    "slip": Slip,
    "retracted": Retracted,
}


class Damage(Exception):
    pass


def kind_of(fact: Fact) -> str:
    return next(name for name, kind in FACT_KINDS.items() if isinstance(fact, kind))


def pack(value: object) -> bytes:
    body = msgspec.json.encode(value)
    return b"%08x%s" % (crc32(body), body)


def verified(row: object) -> bytes:
    if not isinstance(row, bytes) or row[:8] != b"%08x" % crc32(row[8:]):
        raise Damage("a record is missing, or does not match its checksum")
    return row[8:]


def unpack(row: object, kind: Any) -> Any:
    try:
        return msgspec.json.decode(verified(row), type=kind)
    except msgspec.DecodeError as error:
        raise Damage(f"a record cannot be read: {error}") from None
