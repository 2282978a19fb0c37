"""Proposes a mapping for all the files together: what each table holds, what each column is for, and what to ask."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from ....shop.calendar import Calendar
from ....shop.errors import InputError, suggestion
from ....shop.model import Shop
from ...questions import Answer, Question
from ..applying.mapped_table import MappedTable
from ..applying.settings import read_settings
from ..applying.stage_flags import listed
from ..applying.stage_table import Rules, read_stages
from ..files.book import Books, Page
from ..files.grid import shown
from ..flags import items_of, parse
from ..hints import Hints
from ..mapping import ABOUT_JOBS, FLAGS, FORMAT, Holds, Mapping, TableMapping
from ..parsing.cells import Cells
from ..parsing.numbers import is_amount
from ..parsing.table import NoTable
from ..words import headers as h
from ..words.names import folded
from ..words.sheets import SHEETS
from .evidence import is_unique, names_of
from .guess import Context, Guess
from .job_columns import guess_job_table
from .joins import choose_job_tables
from .operation_columns import question_times, settle_machines
from .saved import Fetch, fit
from .shop_tables import guess_shop_table, is_matrix, kind_by_columns, kind_by_name, review_shop_table
from .spare_columns import place_spare_columns
from .stage_columns import question_stages
from .time_columns import guess_basis, guess_units, unit_of_the_plan

_FOR_AN_ORDER = (*ABOUT_JOBS, "times", "needs", "stages")
_ROWS_SEARCHED = 200


class Proposal(NamedTuple):
    """With no `questions` and no `problem`, the mapping is sure. `unused` are lines about what it leaves out."""

    mapping: Mapping
    guesses: list[Guess]
    questions: list[Question]
    problem: InputError | None
    remarks: list[str]
    unused: list[str]


def propose(
    books: Books, hints: Hints, shop: Shop | None = None, saved: Mapping | None = None, fetch: Fetch | None = None
) -> Proposal:
    """`shop` is given for an order. What `saved` says is taken as told, and `hints` overrule it."""
    return _Proposer(books, hints, shop).propose(saved, fetch)


class _Proposer:
    """`_open` are the pages that have no place yet."""

    def __init__(self, books: Books, hints: Hints, shop: Shop | None) -> None:
        self._books, self._hints, self._shop = books, hints, shop
        self._flags = parse(hints)
        self._context = Context(books, self._flags)
        self._told = self._told_kinds()
        self._open = [page for page in books.pages if self._told.get(page) != "nothing"]
        self._left_out = [page for page in books.pages if page not in self._open]
        self._guesses: list[Guess] = []
        self._questions: list[Question] = []
        self._unused: list[str] = []
        if shop:
            self._context.learn(shop.stages)

    def propose(self, saved: Mapping | None, fetch: Fetch | None) -> Proposal:
        problem = None
        if saved:
            self._place_saved(saved, fetch)
        self._place_shop_tables()
        try:
            self._place_job_tables()
        except NoTable as error:
            problem = error
        jobs = self._of(*ABOUT_JOBS)
        self._place_changeovers(jobs)
        unit = self._review(jobs)
        self._review_open_pages()
        flags = {name: getattr(self._hints, name) for name in FLAGS} | {"unit": self._hints.unit or unit}
        nothing = (TableMapping(page.book.filename, "nothing", page.name) for page in self._left_out)
        mapping = Mapping(FORMAT, (*(guess.mapping() for guess in self._guesses), *nothing), **flags)
        questions = [*self._questions, *(each for guess in self._guesses for each in guess.questions)]
        problem = self._unknown_flag() or problem
        return Proposal(
            mapping, self._guesses, questions, problem, self._remarks(jobs), self._unused_columns() + self._unused
        )

    def _of(self, *kinds: Holds) -> list[Guess]:
        return [guess for guess in self._guesses if guess.holds in kinds]

    def _place(self, guess: Guess) -> None:
        self._guesses.append(guess)
        self._open = [page for page in self._open if page != guess.page]

    def _told_kinds(self) -> dict[Page, Holds]:
        flags, books = self._flags, self._books
        told: dict[Page, Holds] = {}
        values = (
            [flags.changeover, *(each.rpartition("=")[2] for each in items_of(flags.changeover))]
            if flags.changeover
            else []
        )
        for value in values if len(books.pages) > 1 else ():
            if not is_amount(value) and (page := books.find(value)):
                told[page] = "changeovers"
        named = [
            *([("jobs", flags.sheet, "--sheet")] if flags.sheet else []),
            *((k, n, "--table") for k, n in flags.tables),
        ]
        for kind, name, flag in named:
            told = {page: other for page, other in told.items() if not other == kind == "jobs"}
            told[books.require(name, flag)] = kind  # type: ignore[assignment]
        return told

    def _place_saved(self, saved: Mapping, fetch: Fetch | None) -> None:
        for table in sorted(saved.tables, key=lambda each: (each.holds != "jobs", each.holds == "nothing")):
            same = [page for page in self._open if page.name == table.sheet and page.name]
            if table.holds == "nothing":
                self._left_out += (left := [page for page in same if page not in self._told])
                self._open = [page for page in self._open if page not in left]
            elif any(
                self._told.get(page, table.holds) != table.holds
                for page in [*same, *self._left_out]
                if page.name == table.sheet and page.name
            ):
                continue
            elif not self._shop or table.holds in ABOUT_JOBS or (same and table.holds in _FOR_AN_ORDER):
                told = [page for page in self._open if self._told.get(page) == table.holds]
                self._place(fit(self._context, table, told or [p for p in self._open if p not in self._told], fetch))

    def _place_shop_tables(self) -> None:
        """Stages come first, because their names help to read the jobs."""
        if len(self._books.pages) == 1 and not self._books.pages[0].name and not self._told:
            return
        for page in list(self._open):
            if kind := self._kind_of_machines(page):
                self._place(guess_shop_table(self._context, page, kind, self._flags_for_jobs(page)))
        has_stages = bool(self._of("stages"))
        if has_stages and not self._shop:
            tables = (MappedTable(guess.page, guess.mapping()) for guess in self._of("stages"))
            self._context.learn(read_stages(tables, self._scratch_cells(), Rules()))
        for page in list(self._open):
            kind = self._told.get(page) or self._kind_of_other(page, has_stages or bool(self._shop))
            if kind and kind not in ABOUT_JOBS and (kind != "changeovers" or has_stages or page in self._told):
                self._open.remove(page)
                if page.sheet.rows and (not self._shop or kind in _FOR_AN_ORDER):
                    self._place(guess_shop_table(self._context, page, kind, self._flags_for_jobs(page)))

    def _kind_of_machines(self, page: Page) -> Holds | None:
        if page in self._told:
            return self._told[page] if self._told[page] == "stages" else None
        name = SHEETS.get(page.title)
        if name not in (None, "stages", "resources") or not (page.is_visible or name):
            return None
        kind = kind_by_columns(page)
        if kind not in ("stages", "machines") or (name == "resources" and self._are_resources_needed(page)):
            return None
        if name == "stages" and (kind == "stages" or self._of("stages")):
            return kind
        guess = guess_shop_table(self._context, page, kind)
        text = "\n".join(self._text_of(other) for other in self._books.pages if other != page)
        names = {name for column in guess.all("stage", "machine") for name in names_of(column) if not name.isdecimal()}
        is_related = any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text) for name in islice(names, _ROWS_SEARCHED))
        return kind if is_related and not self._shop else None

    def _are_resources_needed(self, resources: Page) -> bool:
        """As against a sheet "Resources" that lists machines."""
        others = (page for page in self._books.pages if page != resources)
        return any(
            re.search(
                r"^(changeover |setup )?(needs|requires|benötigt|necesita|所需资源)$",
                f"{folded(p.title)}\n{self._text_of(p)}",
                re.MULTILINE,
            )
            for p in others
        )

    def _kind_of_other(self, page: Page, has_stages: bool) -> Holds | None:
        if SHEETS.get(page.title) == "resources":
            return "resources" if self._are_resources_needed(page) else None
        if kind := kind_by_name(page, has_stages and bool(page.name or page != self._books.pages[0])):
            return kind
        kind = kind_by_columns(page) if page.is_visible and SHEETS.get(page.title) is None else None
        return kind if kind in ("shifts", "changeovers") else None

    def _text_of(self, page: Page) -> str:
        rows = islice(page.sheet.rows.values(), _ROWS_SEARCHED)
        return "\n".join({folded(shown(cell)) for row in rows for cell in row.values()})

    def _flags_for_jobs(self, page: Page) -> list[str]:
        """A `--column` flag that names no table is for the jobs, if they have such a column."""
        headers = [header for _, header in self._flags.columns if "!" not in header]
        others = (p for p in self._books.pages if p != page and SHEETS.get(p.title) in (None, "jobs"))
        texts = {line for other in (others if headers else ()) for line in self._text_of(other).splitlines()}
        return [header for header in headers if folded(header) in texts]

    def _place_job_tables(self) -> None:
        """Raises why the likeliest table holds no times, if none does."""
        if placed := self._of("jobs"):
            pages = [page for page in self._open if page in self._told or page.book is not placed[0].page.book]
        else:
            pages = [p for p in self._open if p in self._told or (p.is_visible and self._may_hold_jobs(p))]
            pages.sort(key=lambda p: (self._told.get(p) != "jobs", {"jobs": 0, None: 1}.get(SHEETS.get(p.title), 2)))
        candidates, errors = list(placed), dict[Page, NoTable]()
        for page in pages:
            try:
                candidates.append(self._guess_job_table(page, len(pages) > 1))
            except NoTable as error:
                errors[page] = error
        told: dict[Guess, str] = {
            each: self._told.get(each.page, "jobs") for each in candidates if each.page in self._told or each in placed
        }
        if any(self._told.get(page) == "jobs" for page in errors):
            raise errors[pages[0]]
        chosen = choose_job_tables(candidates, told) or placed
        for guess in chosen or candidates[:1]:
            if guess not in placed:
                self._place(guess)
        if chosen or not pages:
            if not chosen and not self._of("stages"):
                raise NoTable(f"{self._books.filename}: no sheet holds jobs. Name it with --sheet.")
            return
        if pages[0] in errors:
            raise errors[pages[0]]
        self._require_times(candidates[0])

    def _may_hold_jobs(self, page: Page) -> bool:
        if not self._of("stages"):
            return True
        return SHEETS.get(page.title) in (None, "jobs") and bool(page.sheet.rows)

    def _guess_job_table(self, page: Page, is_one_of_several: bool) -> Guess:
        """Among several tables, `--layout operations` is for those that name a stage or a machine."""
        guess = guess_job_table(self._context, page)
        if is_one_of_several and guess.layout == "operations" and not guess.all("stage", "machine"):
            return guess_job_table(self._context, page, takes_layout=False)
        return guess

    def _require_times(self, guess: Guess) -> None:
        table, has_shop = guess.table, bool(self._context.stages)
        if not table.rows and not (has_shop and SHEETS.get(guess.page.title) == "jobs"):
            raise NoTable(f"{table.place}: there are no jobs below the header.")
        if guess.times or (has_shop and guess.first("job") and (self._of("times") or not table.rows)):
            return
        if guess.layout == "operations":
            role = "time" if guess.all("stage", "machine") else "stage"
            raise NoTable(
                f"{table.place}: a row for each operation needs a {role} column. Name it: --column {role}=HEADER."
            )
        headers = listed([column.label for column in table.columns if column.label])
        raise NoTable(
            f"{table.place}: no column holds times; the header was read as: {headers}. If the times are in a file of "
            "routings, name that file too. Or give each stage a column of numbers, or say --column stage=HEADER."
        )

    def _place_changeovers(self, jobs: list[Guess]) -> None:
        """In a workbook without stages, a table between single jobs is applied only when it is asked for."""
        for page in list(self._open) if jobs and not self._shop else ():
            is_named = self._kind_of_other(page, False) == "changeovers"
            if not is_named and (page.book is jobs[0].page.book or not page.sheet.rows):
                continue
            try:
                guess = guess_shop_table(self._context, page, "changeovers", self._flags_for_jobs(page))
            except NoTable:
                continue
            if not is_named and not is_matrix(guess.table):
                continue
            has_families = any(each.all("family", "product") for each in jobs)
            if page.book is not jobs[0].page.book or (has_families and self._flags.changeover is None):
                self._place(guess)
                continue
            self._open.remove(page)
            if self._flags.changeover is None:
                self._unused.append(
                    f"changeovers in sheet '{page.name}' not applied (say --changeover \"{page.name}\")"
                )

    def _review(self, jobs: list[Guess]) -> str | None:
        """Asks about whatever is in doubt. Returns the unit that the times state."""
        stages = self._of("stages", "machines")
        quantity = next(
            (column for guess in jobs for column in guess.all("quantity") if guess.first("job") or guess is jobs[0]),
            None,
        )
        has_batches = any(stage.batch for stage in self._context.stages) or any(each.first("batch") for each in stages)
        for guess in jobs:
            guess_units(guess)
            guess_basis(guess, quantity)
            if guess.layout == "operations":
                settle_machines(guess, self._scratch_cells())
                if not guess.is_saved:
                    question_times(guess)
            elif not guess.is_saved:
                question_stages(guess)
            place_spare_columns(guess, jobs, has_batches)
        for guess in self._guesses:
            if guess not in jobs:
                review_shop_table(guess, jobs)
        for guess in self._of("stages"):
            is_routed = any(
                each.layout == "operations" and (each.first("step") or not _is_called_stages(guess)) for each in jobs
            )
            if (
                not guess.is_saved
                and not guess.first("step")
                and (is_routed or SHEETS.get(guess.page.title) != "stages")
            ):
                guess.options["ordered"] = False
            if self._shop:
                guess.questions.clear()
        is_set = any(read_settings(each.page.sheet, self._scratch_cells()).unit for each in self._of("settings"))
        return None if self._shop or is_set or self._flags.unit else self._unit(jobs)

    def _unit(self, jobs: list[Guess]) -> str | None:
        """The plain times of the shop's own tables count minutes, unless a setting says otherwise."""
        unit = unit_of_the_plan(jobs)
        timed = ("changeover", "setup", "transfer", "max-wait", "time", "remaining")
        others = [guess for guess in self._guesses if guess not in jobs]
        has_plain = any(g.layout == "matrix" or any(c.cells and not c.unit for c in g.all(*timed)) for g in others)
        return None if self._of("stages") and has_plain else unit

    def _review_open_pages(self) -> None:
        """A file was named for a reason.

        A sheet may be there for any, unless it speaks of what would change the plan.
        """
        used = {guess.page.book for guess in self._guesses} | {page.book for page in self._left_out}
        pages = [page for page in self._open if page.is_visible and SHEETS.get(page.title) != "nothing"]
        for page in pages if self._of("jobs", "stages") else ():
            title = h.words(page.title)
            if (
                page.book not in used
                or page in self._told
                or (page.sheet.rows and (h.PREDECESSOR.search(title) or re.search("calend|kalender", title)))
            ):
                label = self._books.label(page)
                text = (
                    f"{page.sheet.place}: it may change the plan, but what it holds is not clear, or does not fit "
                    "the jobs."
                )
                leave = Answer("plan without it", (("table", f"ignore={label}"),))
                self._questions.append(
                    Question(f"{text} If it is of a known kind, say --table KIND={label}.", (leave,))
                )
        if pages:
            self._unused.append(f"sheets not used: {listed(self._books.labels(pages))}")

    def _unknown_flag(self) -> InputError | None:
        tables = [guess.table for guess in self._of(*ABOUT_JOBS) or self._guesses]
        for role, header in self._flags.columns:
            if (role, header) not in self._context.used_flags and tables:
                advice = suggestion(header, (column.label for table in tables for column in table.columns))
                return InputError(
                    f'--column {role}={header}: {tables[0].place} has no column "{header}" that can be that. {advice}'
                )
        return None

    def _remarks(self, jobs: list[Guess]) -> list[str]:
        remarks = [remark for guess in self._guesses for remark in guess.remarks]
        for main in jobs[:1]:
            if not (ids := main.first("job")):
                remarks.append("jobs numbered in order")
            elif main.certainty[ids] == "likely" and (ids.label or is_unique(ids)):
                remarks.append(f"ids from {main.table.heading(ids)}")
            if len(names := main.page.book.names) > 1:
                remarks.append(f"sheet {names.index(main.page.name) + 1} of {len(names)} ('{main.page.name}')")
        if others := [guess.page for guess in self._guesses if guess not in jobs[:1]]:
            remarks.append(f"also read: {listed(self._books.labels(others))}")
        return remarks

    def _unused_columns(self) -> list[str]:
        lines, idle = [], ("info", "ignore", *["product"] * (len(self._of(*ABOUT_JOBS)) == 1))
        for guess in self._guesses:
            spare = [c for c in guess.table.columns if c.cells and guess.roles.get(c, "ignore") in idle]
            if spare and guess.layout != "matrix":
                titles = [f"'{c.label[:40]}'" if c.label else guess.table.heading(c) for c in spare]
                lines.append(f"not used{f' in {guess.label}' * (len(self._guesses) > 1)}: {listed_in_full(titles)}")
        return lines

    def _scratch_cells(self) -> Cells:
        """For a look at some values. Their faults are reported when the mapping is applied."""
        return Cells(self._flags, Calendar())


def _is_called_stages(guess: Guess) -> bool:
    return not re.search("machine|maschine|maquina|设备|机器", h.words(guess.page.title))


def listed_in_full(titles: Iterable[str]) -> str:
    return ", ".join(islice(titles, 40))
