"""Whole files in and out, with failures in words."""

import os
import secrets
import shutil
from pathlib import Path

from ..shop.errors import InputError, suggestion
from ..shop.validation import MAX_FILE_BYTES, require_size


def read_file(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """A pipe has no size to ask for, so the limit is kept by reading no further."""
    try:
        with path.open("rb") as stream:
            require_size(os.fstat(stream.fileno()).st_size, str(path), limit)
            data = stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.{_nearest(path)}") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file.") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read: {error.strerror}.") from None
    require_size(len(data), str(path), limit)
    return data


def is_workbook(data: bytes) -> bool:
    """Whether the bytes begin as a zip archive does, or as Excel's older files do."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def write_file(path: Path, data: bytes) -> None:
    """The file is replaced in one step, so a failure leaves the old one whole. A link is written through."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".flowshop-{secrets.token_hex(6)}.tmp")
    try:
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: it cannot be written: {error.strerror}.") from None


def _nearest(path: Path) -> str:
    try:
        advice = suggestion(path.name, os.listdir(path.parent))
    except OSError:
        return ""
    return f" {advice}" if advice.endswith("?") else ""
