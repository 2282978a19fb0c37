"""What the arguments of `flowshop send` become."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from ..formats.tables.hints import Hints

Event: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class JobsFile:
    """An event whose jobs are still in their file. They can be read only once the shop's stages are known."""

    event: Event
    file: Path
    hints: Hints


@dataclass(frozen=True)
class Sending:
    """The flags that every event has."""

    id: str | None = None
    dry_run: bool = False
    json: bool = False
    timeout: float = 30
