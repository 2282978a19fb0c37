"""What a user may say about a file that the file does not say itself."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ...shop.errors import InputError

REPEATABLE = {"column": "columns", "table": "tables"}
"""The flags that may be given several times, and their fields."""


class Hints(Struct, frozen=True, kw_only=True):
    """Each field is a flag's text as it was typed; None leaves the matter to the file.

    machines: `--machines 4,5` by stage, `3` for every stage, or `Cut=4,Paint=5`.
    sheet: `--sheet`, the sheet of jobs, by name or by number from 1.
    changeover: `--changeover 20` for every stage, `20,0` by stage, `Cut=20`, or the name of a sheet of changeovers.
    changeover_ahead: `--changeover-ahead`, that a machine may change over before its next job is ready.
    columns: each `--column ROLE=HEADER`, such as `due=Liefertermin`, or `ignore=Orders!Price` for one table.
    tables: each `--table KIND=NAME`, such as `routings=Sheet2`.
    layout: `--layout jobs`, `operations` or `columns`.
    times_for: `--times-for piece` or `order`.
    shared_machines: `--shared-machines one` or `apart`.
    same_step: `--same-step in-turn` or `alternatives`.
    decimal: `--decimal point` or `comma`.
    dates: `--dates day-first` or `month-first`.
    encoding: `--encoding`, any name that Python knows.
    start: `--start`, the date and time at which the plan begins.
    unit: `--unit second`, `minute`, `hour` or `day`.
    instance: `--instance`, which one of a collection of benchmarks.
    mapping, save_mapping: the files of `--mapping` and `--save-mapping`.
    more_files: the tables that were named after the first file.
    """

    machines: str | None = None
    sheet: str | None = None
    changeover: str | None = None
    changeover_ahead: bool = False
    columns: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    layout: str | None = None
    times_for: str | None = None
    shared_machines: str | None = None
    same_step: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    start: str | None = None
    unit: str | None = None
    instance: str | None = None
    mapping: Path | None = None
    save_mapping: Path | None = None
    more_files: tuple[Path, ...] = ()

    def with_flags(self, flags: Iterable[tuple[str, str]]) -> "Hints":
        """These hints and more, such as the answer to a question. No flag that names a file can be added this way."""
        changed: dict[str, Any] = {}
        for flag, value in flags:
            field = REPEATABLE.get(flag) or flag.replace("-", "_")
            if flag in REPEATABLE:
                changed[field] = (*changed.get(field, getattr(self, field)), value)
            elif field == "changeover_ahead":
                changed[field] = value == "yes"
            elif Hints.__annotations__.get(field) == str | None:
                changed[field] = value
            else:
                raise InputError(f"There is no flag --{flag} for reading a table.")
        return replace(self, **changed)
