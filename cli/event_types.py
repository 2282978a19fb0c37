"""What the arguments of `flowshop send` become: an event as JSON, or an order that is still in its file."""

from pathlib import Path
from typing import Any, TypeAlias

from ..formats.tables.hints import Hints

Event: TypeAlias = dict[str, Any]
OrderFile: TypeAlias = tuple[Path, Hints]
