"""What each column of a job table is for."""

import re
from dataclasses import dataclass
from itertools import islice, pairwise

from ....shop.errors import InputError, suggestion
from ....shop.validation import require_at_most
from ..files.grid import DASHES, Cell, letters, shown
from ..flags import Flags
from ..parsing.dates import is_date, time_of_day
from ..parsing.table import Column, NoTable, Table, counts_up, doubtful_totals, drop_totals, is_time, is_value
from ..words.vocabulary import FAMILY_IF_WORDS, ROLES, STAGE_LIKE, TOTALS, Role, Spellings, role_within

_SAMPLE = 200
_MAX_COLUMNS = 2_000
_FACTS: dict[Role, str] = {
    "due": "due dates",
    "release": "release dates",
    "family": "families",
    "weight": "weights",
    "quantity": "quantities",
}
_OF_AN_OPERATION: tuple[Role, ...] = ("stage", "time", "machine", "step")


@dataclass
class Roles:
    """With a row for each job, `stages` are the columns of times. With a row for each operation it is None."""

    of: dict[Role, Column]
    stages: list[Column] | None
    remarks: list[str]

    @property
    def times(self) -> list[Column]:
        return [self.of["time"]] if self.stages is None else self.stages


def assign(table: Table, flags: Flags, known: Spellings, stage_count: int | None) -> Roles:
    """`known` are the shop's stages and machines, and `stage_count` is how many stages to expect, if anyone knows."""
    require_at_most(len(table.columns), _MAX_COLUMNS, "rows" if table.turned else "columns", table.place)
    told = _told(table, flags)
    named = {column: told.get(column) or _named(column, known) for column in table.columns}
    if table.turned and "job" not in told.values():
        named[table.columns[0]] = "job"

    def candidates(role: Role) -> list[Column]:
        found = [column for column in table.columns if named[column] == role]
        return sorted(found, key=lambda column: (column not in told, not column.cells, ROLES.rank(column.name)))

    ids = candidates("job")
    labels = ids[0] if ids else None
    drop_totals(table, labels, but=doubtful_totals(table, labels))
    of = {role: found[0] for role in (*_FACTS, *_OF_AN_OPERATION) if (found := candidates(role))}
    for role in ("due", "release"):
        for clock in candidates(role)[1:2]:
            _join_date_and_time(table, of[role], clock)
    unnamed = [column for column in table.columns if named[column] is None]
    if "family" not in of and (
        words := [c for c in unnamed if FAMILY_IF_WORDS.get(c.name) and _share_of_times(c) == 0]
    ):
        of["family"] = words[0]
        unnamed.remove(words[0])

    if _has_a_row_for_each_operation(of, ids, unnamed, flags):
        _complete_operations(table, of, ids, unnamed, [] if of.get("stage") in told else candidates("stage"))
        return Roles(of, None, _remarks(table, of, [], named))

    of = {role: column for role, column in of.items() if role in _FACTS}
    forced = [c for c in table.columns if told.get(c) == "stage" or (c not in told and known.find(c.name))]
    if not forced and not any(map(_share_of_times, unnamed)):
        unnamed += candidates("time")
    unnamed += [*candidates("stage"), *candidates("machine")]
    open_columns = [column for column in table.columns if column in unnamed and column not in forced]
    if ids:
        of["job"] = ids[0] if ids[0] in told else next(filter(_is_unique, ids), ids[0])
        # A first column that counts up before the ids numbers the rows.
        first = table.columns[0]
        if first in open_columns and len(first.cells) > 1 and counts_up(first) and of["job"] is table.columns[1]:
            open_columns.remove(first)
    elif found_ids := _unnamed_ids(table, open_columns, named, stage_count and stage_count - len(forced)):
        of["job"] = found_ids
    stages = _stages(table, [column for column in open_columns if column is not of.get("job")], forced, stage_count)
    return Roles(of, stages, _remarks(table, of, stages, named))


def _told(table: Table, flags: Flags) -> dict[Column, Role]:
    """The user may name a column by its header or by its letter."""
    by_name = {name: column for column in reversed(table.columns) for name in (column.name, column.label) if name}
    by_letter = {str(c.index) if table.turned else letters(c.index): c for c in table.columns}
    headers, told = Spellings(by_name), {}
    for role, header in flags.columns:
        column = by_name.get(headers.find(header) or "") or by_letter.get(header)
        if column is None:
            advice = suggestion(header, reversed(by_name))
            raise NoTable(f'--column {role}={header}: {table.place} has no column "{header}". {advice}')
        told[column] = role
    return told


def _named(column: Column, known: Spellings) -> Role | None:
    if not column.label or known.find(column.name):
        return None
    if role := ROLES.get(column.name) or role_within(column.label):
        return role
    if TOTALS.match(column.label):
        return "ignore"
    # "Weight (1-5)", or a header in two languages.
    role = ROLES.get(re.split(r"[(\[（/\\]|(?<=[\u4e00-\u9fff]) ?(?=[A-Za-z]{2})", column.name)[0])
    return None if role == "ignore" else role


def _join_date_and_time(table: Table, dates: Column, clocks: Column) -> None:
    """Where a column of times of day stands beside one of dates, as "Due date" and "Due time" do, they are one."""
    texts = {row: shown(cell) for row, cell in clocks.cells.items() if cell not in DASHES}
    joined = {row: f"{shown(dates.cells.get(row, ''))} {text}" for row, text in texts.items()}
    if texts and all(time_of_day(text) is not None for text in texts.values()) and all(map(is_date, joined.values())):
        dates.cells.update(joined)
        clocks.cells = {}
        table.remarks.append(f"times of day from '{clocks.label}'")


def _sample(column: Column) -> list[Cell]:
    return list(islice((cell for cell in column.cells.values() if cell not in DASHES), _SAMPLE))


def _share_of_times(column: Column) -> float:
    cells = _sample(column)
    return sum(map(is_time, cells)) / len(cells) if cells else 0


def _is_unique(column: Column) -> bool:
    return len(set(column.cells.values())) == len(column.cells) > 0


def _has_a_row_for_each_operation(of: dict[Role, Column], ids: list[Column], rest: list[Column], flags: Flags) -> bool:
    if flags.layout:
        return flags.layout == "operations"
    where = of.get("stage") or of.get("machine") or of.get("step")
    if where is None:
        return False
    others = sum(_share_of_times(column) >= 0.5 for column in rest)
    repeated = not _is_unique(ids[0] if ids else next(iter(rest), where))
    if "time" in of:
        return repeated or others < 2
    return others == 1 and (repeated or ("stage" in of and _share_of_times(where) < 0.5))


def _complete_operations(
    table: Table, of: dict[Role, Column], ids: list[Column], rest: list[Column], stages: list[Column]
) -> None:
    # Of "Operation 10" and "Work centre Saw", the words name the stage and the number gives its place.
    if words := [column for column in stages if column.cells and _share_of_times(column) < 0.5]:
        of["stage"] = words[0]
        if "step" not in of and (numbers := [column for column in stages if _share_of_times(column) == 1]):
            of["step"] = numbers[0]
    elif (
        "stage" in of and "machine" in of and "step" not in of and _numbers_each_jobs_steps(of["stage"], of["machine"])
    ):
        of["step"] = of.pop("stage")
    if "stage" not in of and "machine" not in of and "step" in of:
        of["stage"] = of.pop("step")
    if "step" in of and _share_of_times(of["step"]) < 0.5:
        of.setdefault("stage", of.pop("step"))
    if ids or table.columns[0] in rest:
        of["job"] = ids[0] if ids else table.columns[0]
    times = [column for column in rest if column is not of.get("job") and _share_of_times(column) >= 0.5]
    if "time" not in of and len(times) == 1:
        of["time"] = times[0]
    needed: tuple[Role, ...] = ("job", "machine" if "machine" in of else "stage", "time")
    for role in needed:
        if role not in of:
            raise InputError(
                f"{table.place}: a row for each operation needs a {role} column. Name it: --column {role}=HEADER."
            )


def _numbers_each_jobs_steps(numbers: Column, machines: Column) -> bool:
    """Whether a machine such as "Paint" is one job's operation 10 and another's 20. M1 may be at every stage."""
    pairs = {(numbers.cells.get(row), name) for row, name in machines.cells.items()}
    names = {shown(name) for _, name in pairs}
    return _share_of_times(numbers) == 1 and len(names) < len(pairs) and all(re.fullmatch(r"\D{3,}", n) for n in names)


def _unnamed_ids(
    table: Table, columns: list[Column], named: dict[Column, Role | None], stage_count: int | None
) -> Column | None:
    """The ids, when no header says "job": words that differ in every row, or numbers that are unlike times."""
    numeric = [column for column in columns if _share_of_times(column) >= 0.5]
    leading = [c for c in table.columns if named[c] == "ignore" and numeric and c.index < numeric[0].index]
    for column in sorted([*columns, *leading], key=lambda column: column.index):
        filled = len(column.cells) >= 0.8 * len(table.rows)
        if filled and _is_unique(column) and (column in leading or not all(map(is_value, _sample(column)))):
            is_words = column not in numeric and _share_of_times(column) < 0.5
            if is_words or (column in leading and column is table.columns[0]):
                return column
    if len(numeric) < 2:
        return None
    first, *others = numeric
    if not STAGE_LIKE.fullmatch(first.name[:60]):
        long_count = len(first.cells) > 4 and counts_up(first)
        if stage_count in (len(numeric), len(others)) and not long_count:
            return first if stage_count == len(others) and _is_unique(first) else None
        if long_count or _looks_like_ids(first, others):
            return first
    last = numeric[-1]
    return last if len(last.cells) > 9 and counts_up(last) and not STAGE_LIKE.fullmatch(last.name[:60]) else None


def _looks_like_ids(column: Column, others: list[Column]) -> bool:
    texts = [shown(cell) for cell in column.cells.values()]
    if not _is_unique(column) or not column.label:
        return not column.label
    if len(others) > 1 and all(re.search(r"\d$", other.name) for other in others) and not column.name[-1].isdigit():
        return True
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    rising = len(texts) > 5 and all(int(before) < int(after) for before, after in pairwise(texts))
    coded = len({len(text) for text in texts}) == 1 and (len(texts[0]) > 4 or min(texts).startswith("0"))
    return rising or coded or (len(texts) > 1 and counts_up(column) and (texts[0] == "1" or len(texts) > 2))


def _stages(table: Table, columns: list[Column], forced: list[Column], stage_count: int | None) -> list[Column]:
    """Columns of times. A doubtful one counts if it stands among stages, so that its bad cells are reported."""
    # A data frame writes its index as a first column without a header.
    columns = [c for c in columns if c.label or c is not table.columns[0] or not counts_up(c)]
    stages = {*forced, *(column for column in columns if _share_of_times(column) >= 0.5)}
    span = range(min((c.index for c in stages), default=0), max((c.index for c in stages), default=0))
    doubtful = [column for column in columns if column.label and column not in stages]
    for column in doubtful:
        cells = _sample(column)
        with_digits = not cells or any(map(is_time, cells)) or all(_is_mistyped_time(cell) for cell in cells)
        if STAGE_LIKE.fullmatch(column.name[:60]) if cells else column.cells:
            if with_digits:
                stages.add(column)
        elif with_digits and (column.unit or column.index in span or _share_of_times(column) >= 0.25):
            stages.add(column)
    empty = [column for column in doubtful if column not in stages and not column.cells]
    if not table.rows or stage_count == len(stages) + len(empty):
        stages.update(empty)
    elif stage_count == len(stages) + len(rest := [column for column in doubtful if column not in stages]):
        stages.update(rest)
    return sorted(stages, key=lambda column: column.index)


def _is_mistyped_time(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[0].isdigit() and len(cell) < 10 and not is_value(cell)


def _remarks(table: Table, of: dict[Role, Column], stages: list[Column], named: dict[Column, Role | None]) -> list[str]:
    def title(column: Column) -> str:
        return f"'{column.label[:40]}'" if column.label else table.heading(column)

    remarks = [f"{facts} from {title(of[role])}" for role, facts in _FACTS.items() if role in of]
    if "quantity" in of:
        remarks[-1] += " (times are for one piece)"
    if "job" not in of:
        remarks.append("jobs numbered in order")
    elif named[of["job"]] != "job":
        remarks.append(f"ids from {title(of['job'])}")
    used = {*of.values(), *stages}
    unused = [column for column in table.columns if column not in used and column.cells]
    if unused:
        remarks.append(f"not used: {', '.join(map(title, unused[:12]))}{', …' * (len(unused) > 12)}")
    for column in unused:
        if named[column] == "priority" and "weight" not in of:
            remarks.append(f'if a higher {title(column)} matters more, say --column weight="{column.label}"')
    return remarks
