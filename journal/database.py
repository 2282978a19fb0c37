"""The journal: one SQLite file with a shop's config, its latest snapshot, the entries since, and its history."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from msgspec.structs import replace

from ..protocols.state.blackboard import Blackboard
from ..protocols.state.entries import Entry, RunConfig
from ..protocols.state.history import PLANS_IN_FULL, Batch, Receipt
from ..protocols.state.replay import apply
from ..protocols.state.views import Fact, Retracted
from ..shop.errors import InputError, RunError
from ..shop.events import Event
from ..shop.schedule import JobOutcome, Operation, Replan
from ..system.files import sync_folder
from . import trail
from .rows import FACT_KINDS, Damage, kind_of, pack, unpack, verified

FORMAT = 2
_APPLICATION = 0x466C6F77  # "Flow"
_CHECKED_IN_FULL = 32 * 2**20
"""A larger journal has its rows checked only as they are read, so that resuming does not slow down with age."""

_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
CREATE TABLE shop (name TEXT PRIMARY KEY, body BLOB NOT NULL);
CREATE TABLE entries (serial INTEGER PRIMARY KEY, body BLOB NOT NULL);
CREATE TABLE facts (serial INTEGER PRIMARY KEY, kind TEXT NOT NULL, job TEXT, body BLOB NOT NULL);
CREATE INDEX outcomes ON facts (job) WHERE job IS NOT NULL;
CREATE TABLE plans (fact INTEGER PRIMARY KEY, body BLOB NOT NULL);
CREATE TABLE receipts (key TEXT PRIMARY KEY, body BLOB NOT NULL);
{trail.SCHEMA};
"""


def found(path: Path, config: RunConfig) -> None:
    """Make a new journal. It appears whole or not at all."""
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    draft.touch(0o600)
    try:
        with closing(sqlite3.connect(draft)) as database:
            database.executescript(_SCHEMA)
            with database:
                rows = {"charter": config, "epoch": 0, "snapshot": Blackboard.founded(config)}
                database.executemany("INSERT INTO shop VALUES (?, ?)", [(k, pack(v)) for k, v in rows.items()])
    except sqlite3.Error as error:
        raise RunError(f"{path}: the journal cannot be written: {error}.") from None
    draft.rename(path)
    sync_folder(path.parent)


class Journal:
    """A History on disk. It opens read-only, and is written only after `take_over`."""

    def __init__(self, path: Path, *, is_in_use: bool = False) -> None:
        self._path = path
        # Even a reader would leave files beside a journal that was closed cleanly.
        is_at_rest = not is_in_use and not Path(f"{path}-wal").exists()
        with self._reading():
            self._database = self._connect("immutable=1" if is_at_rest else "mode=ro")
        try:
            with self._reading():
                self._database.execute("BEGIN")  # a reader sees one moment, even while the shop writes on
                self._inspect()
                self.config: RunConfig = unpack(self._item("charter"), RunConfig)
                self.board: Blackboard = unpack(self._item("snapshot"), Blackboard)
                for (body,) in self._database.execute("SELECT body FROM entries ORDER BY serial").fetchall():
                    apply(self.board, unpack(body, Entry))
        except BaseException:
            self.close()
            raise

    def _connect(self, mode: str) -> sqlite3.Connection:
        return sqlite3.connect(f"{self._path.absolute().as_uri()}?{mode}", uri=True, isolation_level=None)

    def _inspect(self) -> None:
        def pragma(name: str) -> object:
            return self._database.execute(f"PRAGMA {name}").fetchone()[0]

        if pragma("application_id") != _APPLICATION:
            raise Damage("it is not a journal of flowshop's")
        self._format = version = pragma("user_version")
        if version not in range(1, FORMAT + 1):
            raise InputError(
                f"{self._path} has format {version}, from a newer flowshop; this one reads format {FORMAT}. "
                "Upgrade flowshop. The journal is untouched."
            )
        if self._path.stat().st_size <= _CHECKED_IN_FULL:
            if pragma("integrity_check(1)") != "ok":
                raise Damage("its pages do not fit together")
            for table in ("shop", "facts", "plans", "receipts"):
                for (body,) in self._database.execute(f"SELECT body FROM {table}"):
                    verified(body)
            if not {kind for (kind,) in self._database.execute("SELECT DISTINCT kind FROM facts")} <= set(FACT_KINDS):
                raise Damage("a record is of no known kind")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, Damage, UnicodeDecodeError) as error:
            raise InputError(
                f"{self._path} is damaged: {error}. It is untouched. Restore a backup, or use another --state folder."
            ) from None

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._database:
                self._database.execute("BEGIN IMMEDIATE")
                yield
        except sqlite3.Error as error:
            raise RunError(f"The journal cannot be written: {error}.") from None

    def _one(self, query: str, key: object) -> object:
        row = self._database.execute(query, (key,)).fetchone()
        return row and row[0]

    def _item(self, name: str) -> object:
        return self._one("SELECT body FROM shop WHERE name = ?", name)

    def _set(self, name: str, value: object) -> None:
        self._database.execute("UPDATE shop SET body = ? WHERE name = ?", (pack(value), name))

    def take_over(self, wall: float) -> int:
        """Begin to write, and return a new epoch. It follows the wall clock, so a new shop outranks an old one too."""
        epoch = max(int(unpack(self._item("epoch"), int)) + 1, int(wall))
        self.close()
        try:
            self._database = self._connect("mode=rw")
            self._database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")
        except sqlite3.Error as error:
            raise RunError(f"{self._path}: the journal cannot be written: {error}.") from None
        with self._writing():
            self._set("epoch", epoch)
            if self._format == 1:  # it lacks only the trail
                self._database.execute(trail.SCHEMA)
                self._database.execute(f"PRAGMA user_version = {FORMAT}")
            if self.board.is_real and trail.is_empty(self._database):
                trail.begin(self._database, self.board)
        self._format = FORMAT
        return epoch

    def amend(self, config: RunConfig, board: Blackboard) -> None:
        """Replace the settings and the blackboard, before a manager starts on them. No undo reaches back past this."""
        with self._writing():
            self._set("charter", config)
            self._set("snapshot", board)
            self._database.execute("DELETE FROM entries")
            trail.begin(self._database, board)
        self.config, self.board = config, board

    def close(self) -> None:
        self._database.close()

    def write(self, batch: Batch) -> None:
        execute = self._database.execute
        with self._writing():
            if batch.snapshot is None:
                execute("INSERT INTO entries (body) VALUES (?)", (pack(batch.entry),))
            else:
                self._set("snapshot", batch.snapshot)
                execute("DELETE FROM entries")
            if self.board.is_real:
                trail.extend(self._database, batch)
            if batch.receipt:
                execute("INSERT INTO receipts VALUES (?, ?)", (batch.receipt.key, pack(batch.receipt)))
            for fact in batch.facts:
                job = fact.job.id if isinstance(fact, JobOutcome) else None
                body = pack(replace(fact, operations=()) if isinstance(fact, Replan) else fact)
                row = execute("INSERT INTO facts (kind, job, body) VALUES (?, ?, ?)", (kind_of(fact), job, body))
                if isinstance(fact, Replan):
                    execute("INSERT INTO plans VALUES (?, ?)", (row.lastrowid, pack(fact.operations)))
                for outcome in fact.outcomes if isinstance(fact, Retracted) else ():
                    execute("UPDATE facts SET job = NULL WHERE job = ?", (outcome.job.id,))

    def receipt(self, key: str) -> Receipt | None:
        with self._reading():
            body = self._one("SELECT body FROM receipts WHERE key = ?", key)
            return unpack(body, Receipt) if body else None

    def outcome(self, job: str) -> JobOutcome | None:
        with self._reading():
            body = self._one("SELECT body FROM facts WHERE job = ?", job)
            return unpack(body, JobOutcome) if body else None

    def event(self, id: str) -> Event | None:
        with self._reading():
            return trail.event(self._database, id)

    def trail(self, ids: Collection[str]) -> tuple[Blackboard, list[Entry]] | None:
        with self._reading():
            return trail.since_before(self._database, ids)

    def facts(self, after: int, limit: int) -> list[tuple[int, Fact]]:
        """Each with its serial number. Only the latest plans come with their operations."""
        query = """
            SELECT serial, kind, facts.body, latest.body FROM facts
            LEFT JOIN plans AS latest ON latest.fact = serial
                AND serial >= (SELECT min(fact) FROM (SELECT fact FROM plans ORDER BY fact DESC LIMIT ?))
            WHERE serial > ? ORDER BY serial LIMIT ?
        """
        facts = []
        with self._reading():
            for serial, kind, body, plan in self._database.execute(query, (PLANS_IN_FULL, after, limit)):
                fact = unpack(body, FACT_KINDS[kind])
                facts.append((serial, replace(fact, operations=unpack(plan, tuple[Operation, ...])) if plan else fact))
        return facts

    def all_facts(self) -> list[Fact]:
        return [fact for _, fact in self.facts(0, -1)]
