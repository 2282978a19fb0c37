"""The journal's table for undo: the recent entries of a shop on the real clock, with snapshots between them.

Resuming needs only the latest snapshot, but an undo starts from one that is older than the mistaken event. A row's
snapshot is the blackboard after its entry. Plans are left out, because an undo leads to a new one.
"""

from collections.abc import Collection
from sqlite3 import Connection

from msgspec.structs import replace

from ..protocols.state.blackboard import Blackboard
from ..protocols.state.entries import Adopted, Applied, Entry, Forecast, Skipped
from ..protocols.state.history import ENTRIES_TO_UNDO, Batch
from ..shop.events import Event
from ..shop.situation import Plan
from .rows import pack, unpack

SCHEMA = "CREATE TABLE trail (serial INTEGER PRIMARY KEY, event TEXT UNIQUE, entry BLOB, snapshot BLOB)"
_LATEST_SNAPSHOT = "SELECT serial FROM trail WHERE snapshot IS NOT NULL AND serial < ? ORDER BY serial DESC LIMIT 1"


def is_empty(database: Connection) -> bool:
    return database.execute("SELECT 1 FROM trail").fetchone() is None


def begin(database: Connection, board: Blackboard) -> None:
    database.execute("DELETE FROM trail")
    database.execute("INSERT INTO trail (snapshot) VALUES (?)", (_without_plan(board),))


def extend(database: Connection, batch: Batch) -> None:
    entry = None if isinstance(batch.entry, Adopted | Forecast) or batch.entry == Skipped() else batch.entry
    if entry is None and batch.snapshot is None:
        return
    id = entry.event.id if isinstance(entry, Applied) else None
    values = id, entry and pack(entry), batch.snapshot and _without_plan(batch.snapshot)
    row = database.execute("INSERT INTO trail (event, entry, snapshot) VALUES (?, ?, ?)", values)
    if batch.snapshot:
        oldest_needed = (row.lastrowid or 0) - ENTRIES_TO_UNDO
        database.execute(f"DELETE FROM trail WHERE serial < ({_LATEST_SNAPSHOT})", (oldest_needed,))


def event(database: Connection, id: str) -> Event | None:
    row = database.execute("SELECT entry FROM trail WHERE event = ?", (id,)).fetchone()
    entry: Applied | None = row and unpack(row[0], Entry)
    return entry.event if entry else None


def since_before(database: Connection, ids: Collection[str]) -> tuple[Blackboard, list[Entry]] | None:
    rows = [database.execute("SELECT serial FROM trail WHERE event = ?", (id,)).fetchone() for id in ids]
    start = all(rows) and database.execute(_LATEST_SNAPSHOT, min(rows)).fetchone()
    if not start:
        return None
    (snapshot,) = database.execute("SELECT snapshot FROM trail WHERE serial = ?", start).fetchone()
    entries = database.execute("SELECT entry FROM trail WHERE serial > ? AND entry IS NOT NULL ORDER BY serial", start)
    return unpack(snapshot, Blackboard), [unpack(body, Entry) for (body,) in entries]


def _without_plan(board: Blackboard) -> bytes:
    return pack(replace(board, plan=Plan()))
