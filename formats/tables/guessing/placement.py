"""Decides what each sheet or file holds, and makes a first guess at its columns."""

import re
from itertools import islice

from ....shop.model import Shop
from ..applying.mapped_table import MappedTable
from ..applying.shop.stage_flags import listed
from ..applying.shop.stage_table import Rules, read_stages
from ..files.book import Books, Page
from ..files.grid import shown
from ..flags import Flags, items_of
from ..mapping import ABOUT_JOBS, Holds, Mapping
from ..parsing.numbers import is_amount
from ..parsing.table import NoTable
from ..words.names import folded
from ..words.sheets import SHEETS
from .columns.job_columns import guess_job_table
from .evidence import names_of
from .guess import Context, Guess
from .joins import choose_job_tables
from .saved import Fetch, fit
from .shop_tables import guess_shop_table, is_matrix, kind_by_columns, kind_by_name

_FOR_AN_ORDER = (*ABOUT_JOBS, "times", "needs", "stages")
_ROWS_SEARCHED = 200


class Placement:
    """`open` are the pages that have no place, and `left_out` those that the user wants none for."""

    def __init__(self, books: Books, flags: Flags, shop: Shop | None) -> None:
        self._books, self._flags, self._shop = books, flags, shop
        self.context = Context(books, self._flags)
        self.told = self._told_kinds()
        self.open = [page for page in books.pages if self.told.get(page) != "nothing"]
        self.left_out = [page for page in books.pages if page not in self.open]
        self.guesses: list[Guess] = []
        self.unused: list[str] = []
        if shop:
            self.context.learn(shop.stages)

    def place_all(self, saved: Mapping | None, fetch: Fetch | None) -> NoTable | None:
        """Returns why no table can give the jobs, if none can."""
        if saved:
            self._place_saved(saved, fetch)
        self._place_shop_tables()
        try:
            self._place_job_tables()
        except NoTable as error:
            return error
        self._place_changeovers(self.of(*ABOUT_JOBS))
        return None

    def of(self, *kinds: Holds) -> list[Guess]:
        return [guess for guess in self.guesses if guess.holds in kinds]

    def _place(self, guess: Guess) -> None:
        self.guesses.append(guess)
        self.open = [page for page in self.open if page != guess.page]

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
            same = [page for page in self.open if page.name == table.sheet and page.name]
            if table.holds == "nothing":
                self.left_out += (left := [page for page in same if page not in self.told])
                self.open = [page for page in self.open if page not in left]
            elif any(
                self.told.get(page, table.holds) != table.holds
                for page in [*same, *self.left_out]
                if page.name == table.sheet and page.name
            ):
                continue
            elif not self._shop or table.holds in ABOUT_JOBS or (same and table.holds in _FOR_AN_ORDER):
                told = [page for page in self.open if self.told.get(page) == table.holds]
                self._place(fit(self.context, table, told or [p for p in self.open if p not in self.told], fetch))

    def _place_shop_tables(self) -> None:
        """Stages come first, because their names help to read the jobs."""
        if len(self._books.pages) == 1 and not self._books.pages[0].name and not self.told:
            return
        for page in list(self.open):
            if kind := self._kind_of_machines(page):
                self._place(guess_shop_table(self.context, page, kind, self._flags_for_jobs(page)))
        has_stages = bool(self.of("stages"))
        if has_stages and not self._shop:
            tables = (MappedTable(guess.page, guess.mapping()) for guess in self.of("stages"))
            self.context.learn(read_stages(tables, self.context.scratch_cells(), Rules()))
        for page in list(self.open):
            kind = self.told.get(page) or self._kind_of_other(page, has_stages or bool(self._shop))
            if kind and kind not in ABOUT_JOBS and (kind != "changeovers" or has_stages or page in self.told):
                self.open.remove(page)
                if page.sheet.rows and (not self._shop or kind in _FOR_AN_ORDER):
                    self._place(guess_shop_table(self.context, page, kind, self._flags_for_jobs(page)))

    def _kind_of_machines(self, page: Page) -> Holds | None:
        if page in self.told:
            return self.told[page] if self.told[page] == "stages" else None
        name = SHEETS.get(page.title)
        if name not in (None, "stages", "resources") or not (page.is_visible or name):
            return None
        kind = kind_by_columns(page)
        if kind not in ("stages", "machines") or (name == "resources" and self._are_resources_needed(page)):
            return None
        if name == "stages" and (kind == "stages" or self.of("stages")):
            return kind
        guess = guess_shop_table(self.context, page, kind)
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
        if placed := self.of("jobs"):
            pages = [page for page in self.open if page in self.told or page.book is not placed[0].page.book]
        else:
            pages = [p for p in self.open if p in self.told or (p.is_visible and self._may_hold_jobs(p))]
            pages.sort(key=lambda p: (self.told.get(p) != "jobs", {"jobs": 0, None: 1}.get(SHEETS.get(p.title), 2)))
        candidates, errors = list(placed), dict[Page, NoTable]()
        for page in pages:
            try:
                candidates.append(self._guess_job_table(page, len(pages) > 1))
            except NoTable as error:
                errors[page] = error
        told: dict[Guess, str] = {
            each: self.told.get(each.page, "jobs") for each in candidates if each.page in self.told or each in placed
        }
        if any(self.told.get(page) == "jobs" for page in errors):
            raise errors[pages[0]]
        chosen = choose_job_tables(candidates, told) or placed
        for guess in chosen or candidates[:1]:
            if guess not in placed:
                self._place(guess)
        if chosen or not pages:
            if not chosen and not self.of("stages"):
                raise NoTable(f"{self._books.filename}: no sheet holds jobs. Name it with --sheet.")
            return
        if pages[0] in errors:
            raise errors[pages[0]]
        self._require_times(candidates[0])

    def _may_hold_jobs(self, page: Page) -> bool:
        if not self.of("stages"):
            return True
        return SHEETS.get(page.title) in (None, "jobs") and bool(page.sheet.rows)

    def _guess_job_table(self, page: Page, is_one_of_several: bool) -> Guess:
        """Among several tables, `--layout operations` is for those that name a stage or a machine."""
        guess = guess_job_table(self.context, page)
        if is_one_of_several and guess.layout == "operations" and not guess.all("stage", "machine"):
            return guess_job_table(self.context, page, takes_layout=False)
        return guess

    def _require_times(self, guess: Guess) -> None:
        table, has_shop = guess.table, bool(self.context.stages)
        if not table.rows and not (has_shop and SHEETS.get(guess.page.title) == "jobs"):
            raise NoTable(f"{table.place}: there are no jobs below the header.")
        if guess.times or (has_shop and guess.first("job") and (self.of("times") or not table.rows)):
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
        for page in list(self.open) if jobs and not self._shop else ():
            is_named = self._kind_of_other(page, False) == "changeovers"
            if not is_named and (page.book is jobs[0].page.book or not page.sheet.rows):
                continue
            try:
                guess = guess_shop_table(self.context, page, "changeovers", self._flags_for_jobs(page))
            except NoTable:
                continue
            if not is_named and not is_matrix(guess.table):
                continue
            has_families = any(each.all("family", "product") for each in jobs)
            if page.book is not jobs[0].page.book or (has_families and self._flags.changeover is None):
                self._place(guess)
                continue
            self.open.remove(page)
            if self._flags.changeover is None:
                self.unused.append(f"changeovers in sheet '{page.name}' not applied (say --changeover \"{page.name}\")")
