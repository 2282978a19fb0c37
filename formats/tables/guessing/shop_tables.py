"""The tables that describe the shop: which kind each is, and what each of its columns is for."""

import re
from collections.abc import Iterable, Sequence

from ....shop.errors import suggestion
from ..files.book import Page
from ..files.grid import shown
from ..mapping import ROLES_IN, Holds
from ..parsing.sheet_tables import table_on
from ..parsing.table import Column, NoTable, Table
from ..words import headers as h
from ..words.names import folded
from ..words.roles import ROLES
from ..words.sheets import CONTAINERS, FIELDS, SETTINGS, SHEETS
from ..words.values import INTERVALS, JOB_LIKE, SEVERAL_DAYS
from .evidence import (
    holds_answers,
    holds_dates,
    is_numeric,
    is_product,
    names_of,
    plain_numbers,
    sample,
    says_nothing,
    speaks_of_time,
    why_unmodelled,
)
from .guess import LEAVE_OUT, Context, Guess

_OF_MACHINES = {"count": "machine", "resource": "machine"}
_STANDS_FOR: dict[Holds, dict[str, str]] = {
    "stages": _OF_MACHINES,
    "machines": {"stage": "machine", "resource": "machine", "count": "capacity"},
    "changeovers": {"changeover": "time", "setup": "time", "resource": "machine"},
    "holidays": {"date": "from"},
    "resources": {"stage": "resource", "capacity": "count"},
    "needs": {"needs": "resource"},
}
"""The role that a column has in a kind of table, where it is not the one that its header names in general."""
_TELLING: dict[Holds, set[str]] = {
    "changeovers": {"time"},
    "shifts": {"days", "from"},
    "holidays": {"from"},
    "closures": {"from"},
    "overtime": {"from"},
    "running": {"remaining"},
    "times": {"machine"},
    "needs": {"resource"},
    "pins": {"machine"},
}
"""A sheet is what its name says if it has one of these columns."""
_DESCRIBING = {"machine", "count", "resource", *ROLES_IN["machines"]} - {"family"}
_HARMLESS = re.compile(
    r"cost|price|kosten|preis|coste|precio|[€$£]|\b(id|no|nr|code|year|serial|asset|power|kw|area|length|width|height"
    r"|weight|kg|mm|temp|temperature|phone|baujahr|hourly rate|built|installed|purchased)\b|^#$|编号|成本|功率"
)
_MOST_AT_ONCE = 20


def kind_by_name(page: Page, has_stages: bool) -> Holds | None:
    """With a table of stages, the other sheets are taken at their word, so that a missing column is reported."""
    kind = SHEETS.get(page.title)
    if kind in (None, "jobs", "stages", "resources", "nothing"):
        return None
    if has_stages or (kind == "settings" and _are_settings(page)):
        return kind
    try:
        table = table_on(page.sheet, kind)
    except NoTable:
        return None
    roles = {_role_in(kind, column) for column in table.columns}
    is_of_jobs = (
        kind != "running"
        and "job" in map(_field, table.columns)
        and not has_stages
        and kind in ("times", "changeovers")
    )
    return (
        kind
        if (roles & _TELLING.get(kind, set()) and not is_of_jobs) or (kind == "changeovers" and is_matrix(table))
        else None
    )


def _are_settings(page: Page) -> bool:
    return any(
        SETTINGS.get(shown(cell)) not in (None, "heading") for row in page.sheet.rows.values() for cell in row.values()
    )


def kind_by_columns(page: Page) -> Holds | None:
    """A table of stages or machines, shifts or changeovers shows what it is, whatever it is called."""
    try:
        table = table_on(page.sheet, "stages")
    except NoTable:
        return None
    fields = set(map(_field, table.columns))
    is_about_jobs = "job" in fields or any(is_product(c) or JOB_LIKE.fullmatch(c.name) for c in table.columns)
    if fields >= {"days", "from", "to"}:
        return "shifts"
    if fields >= {"from", "to"} and fields & {"time", "changeover", "setup"} and "job" not in fields:
        return (
            None
            if any(holds_dates(c) or is_numeric(c) for c in table.columns if _field(c) == "from")
            else "changeovers"
        )
    if is_about_jobs or any(_field(c) == "time" and h.words(c.label) != "hours" for c in table.columns):
        return None
    stages = [column for column in table.columns if _field(column) == "stage"]
    if stages and fields & _DESCRIBING:
        return "stages"
    counts = [column for column in table.columns if _field(column) in _DESCRIBING | {"family"}]
    return "machines" if fields & {"machine", "resource"} and len(counts) > 1 else None


def is_matrix(table: Table) -> bool:
    """Whether the names along the top are those down the side."""
    side, *columns = table.columns
    top = {folded(column.label) for column in columns}
    return len(top) > 1 and top == {folded(shown(cell)) for cell in side.cells.values()}


def _field(column: Column) -> str | None:
    text = h.words(column.name)
    if text in ("batch", "charge", "lote") and column.index > 1 and max(plain_numbers(column), default=0) < 1000:
        return "batch" if is_numeric(column) or not sample(column) else "job"
    if field := FIELDS.get(column.name) or FIELDS.get(re.sub(r"[(\[%].*", "", column.name) or "?"):
        return field
    if h.SETUP.search(text) and speaks_of_time(column):
        return "changeover" if h.CHANGEOVER.search(text) else "setup"
    return "job" if ROLES.get(column.name) == "job" and ROLES.rank(column.name) < ROLES.rank("id") else None


def _role_in(holds: Holds, column: Column) -> str | None:
    field = _field(column)
    if field == "resource" and "resource" not in ROLES_IN[holds]:
        return "machine"
    return _STANDS_FOR.get(holds, {}).get(field or "", field)


def guess_shop_table(context: Context, page: Page, holds: Holds, skip_flags: Iterable[str] = ()) -> Guess:
    table = Table(page.sheet.place, [], []) if holds == "settings" else table_on(page.sheet, holds)
    guess = Guess(context, page, table, holds)
    guess.take_flags(skip_flags)
    fields = set(map(_field, table.columns)) | set(guess.roles.values())
    if holds == "changeovers" and not (
        fields & {"from", "stage", "machine"} and fields & {"time", "changeover", "setup"}
    ):
        guess.layout = "matrix"
    else:
        guess_columns(guess)
    return guess


def guess_columns(guess: Guess) -> None:
    """Where two columns could have one role, words name the thing, and numbers count it."""
    for column in sorted(guess.unplaced, key=lambda c: (is_numeric(c), FIELDS.rank(c.name), c.index)):
        role = _role_in(guess.holds, column)
        if role == "machine" and guess.first("machine") and is_numeric(column) and not is_numeric(guess.all(role)[0]):
            role = "capacity"
        if role in ROLES_IN[guess.holds] and role and not guess.first(role):
            guess.give(column, role)
            if (
                column.unit is None
                and role not in ("capacity", "speed")
                and len(units := h.units_within(column.label)) == 1
            ):
                column.unit = units.pop()


def review_shop_table(guess: Guess, jobs: Sequence[Guess]) -> None:
    """`jobs` are the tables about the jobs."""
    if guess.layout == "matrix":
        return
    if guess.holds in ("stages", "machines"):
        _review_setup(guess, jobs)
        _review_capacity(guess, jobs)
        _review_speed(guess)
    places = {folded(name) for name in guess.context.known.names}
    for column in guess.unplaced:
        field, text = _field(column), h.words(column.label)
        if says_nothing(column) and not (field is None and re.search("buffer|puffer|wait", text) and column.cells):
            guess.vacant.add(column)
        elif (
            field == "notes"
            or _HARMLESS.search(f"{text} {column.label}".strip())
            or (field == "stage" and "job" in ROLES_IN[guess.holds])
        ):
            guess.give(column, "ignore")
        elif _may_matter(guess, column, places):
            _question_column(guess, column)
        else:
            guess.give(column, "ignore", "likely")


def _may_matter(guess: Guess, column: Column, places: set[str]) -> bool:
    field, cells = _field(column), [shown(cell) for cell in sample(column)]
    if guess.first("from") and guess.first("to") and guess.holds != "changeovers" and field == "time":
        return False
    if guess.holds == "holidays" and field == "days":
        return False
    has_values = is_numeric(column) or holds_answers(column) or any(re.search(r"\d ?%|\d:\d\d", cell) for cell in cells)
    is_known = any(INTERVALS.get(cell) or SEVERAL_DAYS.get(cell) for cell in cells) or bool(names_of(column) & places)
    is_a_rule = field not in (None, "stage") or re.search(
        r"shift|calendar|schicht|turno|famil|班次", h.words(column.label)
    )
    return bool(has_values or is_known or is_a_rule or why_unmodelled(column) or holds_dates(column))


def _question_column(guess: Guess, column: Column) -> None:
    if why := why_unmodelled(column):
        guess.ask(column, f"it would change the plan, but {why}.", LEAVE_OUT)
        return
    roles = [role for role in ROLES_IN[guess.holds] if not guess.first(role)]
    near = re.findall(r'mean "(.*)"', suggestion(column.name, roles))
    if names_of(column) & {folded(name) for name in guess.context.known.names}:
        near = [role for role in roles if role == "machine"]
    text = f"it may change the plan, but a table of {guess.holds} has no such column."
    others = f" It may have: {', '.join(roles)}." if roles else ""
    guess.ask(column, text + others, *((f'it means "{role}"', role) for role in near), LEAVE_OUT)


def _review_setup(guess: Guess, jobs: Sequence[Guess]) -> None:
    """Between families a setup is a changeover. Where there are none, it is spent before every job."""
    has_families = any(each.first("family") for each in jobs if any(c.cells for c in each.all("family")))
    has_jobs = any(each.table.rows for each in jobs)
    setup, changeover = guess.first("setup"), guess.first("changeover")
    if setup and not changeover and (has_families or not has_jobs):
        guess.give(setup, "changeover")
    if not changeover or setup or has_families or not has_jobs or says_nothing(changeover):
        return
    if not guess.is_told(changeover) and h.words(changeover.name) != "changeover":
        choices = ("it is spent before every job", "setup"), ("it is spent between families only", "changeover")
        guess.ask(changeover, "no job has a family, so no changeover would ever be spent.", *choices)


def _review_capacity(guess: Guess, jobs: Sequence[Guess]) -> None:
    """A capacity counts jobs at once, unless it is a rate, or an oven's.

    A batch counts jobs, unless it counts pieces.
    """
    names = " ".join(name for column in guess.all("stage", "machine") for name in names_of(column))
    loads = ("so many jobs go in as one load", "batch"), ("so many pieces go in as one load", "load-size")
    for column in guess.all("capacity"):
        is_odd = (
            column.label != column.name
            or not FIELDS.get(column.label)
            or max(plain_numbers(column), default=0) > _MOST_AT_ONCE
        )
        is_oven = (
            _field(column) == "capacity" and re.search(CONTAINERS, names) and max(plain_numbers(column), default=0) > 1
        )
        if (is_odd or is_oven) and not guess.is_told(column):
            choices = [("so many jobs are worked on side by side", "capacity"), *loads]
            choices = choices[1:] + choices[:1] if is_oven else [LEAVE_OUT, *choices]
            guess.ask(column, "what does this capacity count?", *choices, *[LEAVE_OUT] * bool(is_oven))
    for column in guess.all("batch"):
        has_pieces = any(each.first("quantity") and not each.first("size") for each in jobs)
        if has_pieces and h.words(column.name) != "batch" and not says_nothing(column) and not guess.is_told(column):
            guess.ask(column, "does it count jobs, or pieces?", *loads[::-1])


def _review_speed(guess: Guess) -> None:
    for column in guess.all("speed"):
        if guess.is_saved and guess.is_told(column):
            continue
        is_large = max(plain_numbers(column), default=0) >= 10
        is_a_speed = re.search("speed|geschwindigkeit|velocidad|vitesse|速度", h.words(column.label))
        if is_large and ("%" in column.label or not is_a_speed or guess.is_told(column)):
            guess.describe(column, divide_by=100)
        elif (is_large or re.search(r"/| per ", column.label)) and not guess.is_told(column):
            guess.ask(column, "a speed is a factor, like 0.8 or 80%. Are these percent?", LEAVE_OUT, ("yes", "speed"))
