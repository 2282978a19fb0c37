"""Between Python's ordinary values and the exact ones inside."""

import json
import math
import os
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

from ..shop.errors import InputError
from ..shop.ticks import UNIT, Time
from .exact_json import dumps, loads

Number: TypeAlias = int | float
PathLike: TypeAlias = str | os.PathLike[str]


def path_of(path: PathLike, what: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{what} cannot be of type {type(path).__name__}. Give a file's path, or a dict.")
    return Path(path)


def optional_path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def number(time: Time) -> Number:
    return time / UNIT if time % UNIT else time // UNIT


def plain(value: object) -> Any:
    """As `json.loads` would give it: fractions are floats."""
    return json.loads(dumps(value))


def exact(value: object, where: str) -> Any:
    """As it would be read from a file. Dates, and NumPy's numbers and arrays, are welcome."""
    try:
        return loads(dumps(_jsonable(value, where)), where)
    except (RecursionError, ValueError, OverflowError) as error:
        raise InputError(f"{where} cannot be written as JSON: {error}.") from None


def _jsonable(value: Any, where: str) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item, f"{where}, {key}") for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_jsonable(item, f"{where}[{index}]") for index, item in enumerate(value)]
    if isinstance(value, float | Decimal) and not math.isfinite(value):
        raise InputError(f"{where}: {value} is not a number that can be used.")
    if value is None or isinstance(value, str | int | float | Decimal):
        return value
    if isinstance(value, date):
        return value.isoformat()
    raise InputError(f"{where}: a {type(value).__name__} cannot stand here. Use numbers, text, lists and dicts.")
