"""The zip archive that most workbooks are."""

import io
import zipfile

from ....shop.errors import InputError
from ....shop.validation import MAX_FILE_BYTES

ZIP = b"PK\x03\x04"
OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def damaged(filename: str) -> InputError:
    return InputError(
        f"{filename}: this workbook is damaged, has a password, or is not one. "
        "Save it as an Excel workbook (.xlsx) without a password, or as CSV."
    )


def archive_parts(data: bytes, filename: str, limit: int = MAX_FILE_BYTES) -> list[str]:
    """The names of its parts. zipfile never unpacks more than a part's declared size, so those can be relied on."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
    except Exception as error:
        raise damaged(filename) from error
    if sum(entry.file_size for entry in entries) > limit:
        raise InputError(f"{filename}: it unpacks to more than the limit of {limit >> 20} MB.")
    return [entry.filename for entry in entries]


def archive_part(data: bytes, name: str, filename: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.read(name)
    except Exception as error:
        raise damaged(filename) from error
