"""What the planner's page keeps on disk: the files, every version of the draft for undo, and the alternatives."""

from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from ...formats.files import read_file, write_file
from ...shop.errors import InputError, Refused
from ...shop.model import Objective, Pins

FORMAT = 1
MOST_VERSIONS = 100
MOST_ALTERNATIVES = 20

Digest = Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]
"""The SHA-256 of some bytes, and the name of the file in `contents/` that holds them."""


class SourceFile(Struct, frozen=True):
    """A copy of a file that the user chose. Its `name` is only shown, and is never used as a path."""

    name: str
    content: Digest


class StageSettings(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """What the form says of a stage. None leaves it as the files have it."""

    machines: int | None = None
    changeover: float | None = None


class Draft(Struct, frozen=True, omit_defaults=True):
    """The files, and all that the planner has said about them. `edit` says in words what led to this version.

    `flags` say how to read the files, as on the command line. `shifts`, `closed` and `overtime` are written as in a
    scenario file. The shifts replace those of the files, and the other two are added to theirs. `pins` replace the
    files' pins, unless they are None.
    """

    edit: str = ""
    files: tuple[SourceFile, ...] = ()
    flags: tuple[tuple[str, str], ...] = ()
    stages: dict[str, StageSettings] = {}
    shifts: list[Any] | None = None
    closed: tuple[dict[str, Any], ...] = ()
    overtime: tuple[dict[str, Any], ...] = ()
    pins: Pins | None = None
    objective: Objective | None = None
    plan: Digest | None = None


class _Contents(Struct, frozen=True):
    format: int = FORMAT
    versions: tuple[Draft, ...] = (Draft(),)
    current: int = 0
    alternatives: dict[str, Draft] = {}


class Project:
    """Each change is on disk before it takes effect. One that cannot be written raises, and changes nothing."""

    def __init__(self, folder: Path) -> None:
        self._index, self._contents = folder / "project.json", folder / "contents"
        self._contents.mkdir(exist_ok=True)
        self._kept = self._read() if self._index.exists() else _Contents()

    def _read(self) -> _Contents:
        advice = "It is untouched. Use another --state folder."
        try:
            document = msgspec.json.decode(read_file(self._index))
            if isinstance(document, dict) and document.get("format") != FORMAT:
                raise InputError(f"{self._index} is from a newer flowshop. Upgrade flowshop. The file is untouched.")
            kept = msgspec.convert(document, _Contents)
        except msgspec.MsgspecError as error:
            raise InputError(f"{self._index} is damaged: {error}. {advice}") from None
        if not 0 <= kept.current < len(kept.versions):
            raise InputError(f"{self._index} is damaged: it has no version {kept.current}. {advice}")
        return kept

    @property
    def draft(self) -> Draft:
        return self._kept.versions[self._kept.current]

    @property
    def alternatives(self) -> dict[str, Draft]:
        return self._kept.alternatives

    @property
    def undone_edit(self) -> str | None:
        """The edit that `redo` would bring back."""
        return next((draft.edit for draft in self._kept.versions[self._kept.current + 1 :]), None)

    @property
    def can_undo(self) -> bool:
        return self._kept.current > 0

    def store(self, data: bytes) -> Digest:
        """The bytes are kept for as long as a draft refers to them, from the next change on."""
        digest = sha256(data).hexdigest()
        write_file(self._contents / digest, data)
        return digest

    def load(self, digest: Digest) -> bytes:
        data = read_file(self._contents / digest, limit=2**31)
        if sha256(data).hexdigest() != digest:
            raise InputError(f"{self._contents / digest} is damaged. Add the file again, or plan again.")
        return data

    def add_version(self, draft: Draft) -> None:
        versions = (*self._kept.versions[: self._kept.current + 1], draft)[-MOST_VERSIONS:]
        self._save(versions=versions, current=len(versions) - 1)

    def amend(self, draft: Draft) -> None:
        """Replace the current version, so that undo takes back a whole search and not each of its plans."""
        versions, current = self._kept.versions, self._kept.current
        self._save(versions=(*versions[:current], draft, *versions[current + 1 :]))

    def undo(self) -> None:
        if not self.can_undo:
            raise Refused("There is nothing to undo.")
        self._save(current=self._kept.current - 1)

    def redo(self) -> None:
        if self.undone_edit is None:
            raise Refused("There is nothing to redo.")
        self._save(current=self._kept.current + 1)

    def keep_alternative(self, name: str) -> None:
        if name in self.alternatives:
            raise Refused(f'An alternative is called "{name}" already. Give this one another name.')
        if len(self.alternatives) >= MOST_ALTERNATIVES:
            raise Refused(f"{MOST_ALTERNATIVES} alternatives are kept, which is the limit. Delete one first.")
        self._save(alternatives=self.alternatives | {name: self.draft})

    def alternative(self, name: str) -> Draft:
        if name not in self.alternatives:
            raise Refused(f'There is no alternative "{name}".')
        return self.alternatives[name]

    def delete_alternative(self, name: str) -> None:
        self._save(alternatives={other: draft for other, draft in self.alternatives.items() if other != name})

    def _save(self, **changes: Any) -> None:
        kept = replace(self._kept, **changes)
        write_file(self._index, msgspec.json.encode(kept))
        self._kept = kept
        in_use = set(self._digests())
        for file in self._contents.iterdir():
            if file.name not in in_use:
                with suppress(OSError):  # it is tried again at the next change
                    file.unlink()

    def _digests(self) -> Iterator[str | None]:
        for draft in (*self._kept.versions, *self.alternatives.values()):
            yield draft.plan
            yield from (file.content for file in draft.files)
