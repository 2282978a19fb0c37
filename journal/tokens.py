"""The named tokens that admit callers to a shop's pages and HTTP API.

Each is a file in the state folder that is named by the token's SHA-256 digest. So the token itself is stored nowhere,
commands need no lock, and a running shop sees a new or revoked token as soon as it next looks for that file.
"""

import hashlib
import secrets
from datetime import datetime
from pathlib import Path
from typing import Literal, TypeAlias, get_args

import msgspec

from ..formats.files import write_file
from ..shop.errors import InputError, suggestion

Role: TypeAlias = Literal["view", "floor", "plan"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each role may do all that the one before it may."""

_LONGEST_NAME = 60


class TokenHolder(msgspec.Struct, frozen=True):
    """Whom a token stands for. Their events are recorded under `name`."""

    name: str
    role: Role
    added: datetime | None = None

    def has_role(self, needed: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(needed)


OWNER = TokenHolder("owner", "plan")
"""The holder of the shop's first token: the one in the address that `flowshop status` prints."""


class TokenStore:
    def __init__(self, state: Path) -> None:
        self._folder = state / "tokens"

    def holder_of(self, token: str) -> TokenHolder | None:
        return _read(self._file_of(token))

    def holders(self) -> list[TokenHolder]:
        return sorted(self._files().values(), key=lambda holder: holder.name)

    def add(self, name: str, role: Role) -> str:
        """Return the new token. It cannot be had again later."""
        if not (name.isprintable() and name == name.strip() and 0 < len(name) <= _LONGEST_NAME):
            raise InputError(f"A token's name is 1 to {_LONGEST_NAME} printable characters, with no space at its ends.")
        if name.casefold() == "operator":
            raise InputError('Events from `flowshop send` are recorded as "operator". Choose another name.')
        if name.casefold() in {holder.name.casefold() for holder in (OWNER, *self.holders())}:
            raise InputError(f'There is a token called "{name}" already. Choose another name, or revoke that one.')
        token = secrets.token_hex(20)
        self._folder.mkdir(0o700, exist_ok=True)
        holder = TokenHolder(name, role, datetime.now().replace(microsecond=0))
        write_file(self._file_of(token), msgspec.json.encode(holder))
        self._file_of(token).chmod(0o600)
        return token

    def revoke(self, name: str) -> None:
        files = self._files()
        named = [file for file, holder in files.items() if holder.name == name]
        if not named:
            known = (holder.name for holder in files.values())
            raise InputError(f'There is no token called "{name}". {suggestion(name, known)}')
        for file in named:
            file.unlink(missing_ok=True)

    def _file_of(self, token: str) -> Path:
        return self._folder / f"{hashlib.sha256(token.encode(errors='replace')).hexdigest()}.json"

    def _files(self) -> dict[Path, TokenHolder]:
        return {file: holder for file in self._folder.glob("*.json") if (holder := _read(file))}


def _read(file: Path) -> TokenHolder | None:
    """A file that is missing or damaged admits nobody."""
    try:
        return msgspec.json.decode(file.read_bytes(), type=TokenHolder)
    except (OSError, ValueError):
        return None
