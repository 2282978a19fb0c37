"""A state folder: the journal, the lock that keeps it to one shop, and where that shop can be reached."""

import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from pathlib import Path

import msgspec

from ..formats.files import write_file
from ..shop.errors import InputError, RunError
from ..system.files import locked, make_private_folder
from .database import Journal


class Address(msgspec.Struct, frozen=True):
    """`credentials` is None for the folder's own. The ports and the token are used again when the shop resumes."""

    server: str = ""
    credentials: str | None = None
    embedded_port: int = 0
    web_port: int = 0
    token: str = msgspec.field(default_factory=lambda: secrets.token_urlsafe(24))


class StateFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.journal = path / "journal.sqlite"
        self.credentials = path / "credentials"
        self._address = path / "address.json"
        self._lock = path / "lock"

    def has_shop(self) -> bool:
        try:
            return self.journal.exists()
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}.") from None

    def require_shop(self) -> None:
        if not self.has_shop():
            raise InputError(
                f"There is no shop in {self.path}. Start one with: flowshop serve FILE --state {self.path}"
            )

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder its owner's alone, and hold it. The system lets go of it however the process ends."""
        with ExitStack() as held:
            try:
                make_private_folder(self.path)
                try:
                    held.enter_context(locked(self._lock))
                except BlockingIOError:
                    time.sleep(0.2)  # a command that looks whether the shop is running holds the lock for a moment
                    held.enter_context(locked(self._lock))
            except BlockingIOError:
                raise RunError(
                    f"A shop is running in {self.path} already. Stop it, or use another --state folder."
                ) from None
            except OSError as error:
                raise InputError(f"{self.path} cannot be used as the state folder: {error.strerror}.") from None
            yield

    def is_served(self) -> bool:
        try:
            with locked(self._lock, shared=True):
                return False
        except OSError as error:
            return isinstance(error, BlockingIOError)

    def read_journal(self) -> closing[Journal]:
        self.require_shop()
        return closing(Journal(self.journal, is_in_use=self.is_served()))

    def set_aside(self) -> Path:
        """Move the journal to a state folder of its own, inside this one."""
        kept = self.path / f"before-{datetime.now():%Y%m%d-%H%M%S-%f}"
        kept.mkdir(0o700)
        for file in sorted(self.path.glob(f"{self.journal.name}*"), reverse=True):
            file.rename(kept / file.name)
        return kept

    def address(self) -> Address:
        """It holds nothing that cannot be made again, so one that is lost or damaged is replaced."""
        try:
            return msgspec.json.decode(self._address.read_bytes(), type=Address)
        except (OSError, ValueError):
            return Address()

    def credentials_in_use(self) -> Path:
        """The folder's own, or those that the shop was given for its server."""
        self.require_shop()
        return Path(self.address().credentials or self.credentials)

    def publish(self, address: Address) -> None:
        write_file(self._address, msgspec.json.encode(address))
        self._address.chmod(0o600)
