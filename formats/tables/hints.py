"""What a user may say about a file that the file does not say itself."""

from msgspec import Struct


class Hints(Struct, frozen=True, kw_only=True):
    """Each field is a flag's text as it was typed; None leaves the matter to the file.

    machines: `--machines 4,5` by stage, `3` for every stage, or `Cut=4,Paint=5`.
    sheet: `--sheet`, a name or a number from 1.
    changeover: `--changeover 20` for every stage, `20,0` by stage, `Cut=20`, or the name of a sheet of changeovers.
    columns: each `--column ROLE=HEADER`, such as `due=Liefertermin`, `stage=Weight` or `ignore=Price`.
    layout: `--layout jobs`, `operations` or `columns`.
    decimal: `--decimal point` or `comma`.
    dates: `--dates day-first` or `month-first`.
    encoding: `--encoding`, any name that Python knows.
    start: `--start`, the date and time at which the plan begins.
    unit: `--unit second`, `minute`, `hour` or `day`.
    """

    machines: str | None = None
    sheet: str | None = None
    changeover: str | None = None
    columns: tuple[str, ...] = ()
    layout: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    start: str | None = None
    unit: str | None = None
    instance: str | None = None
