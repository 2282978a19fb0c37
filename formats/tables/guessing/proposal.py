"""Proposes a mapping for all the files together: what each table holds, what each column is for, and what to ask."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ....shop.errors import InputError, some_of, suggestion
from ....shop.model import Shop
from ...questions import Question, answer
from ..applying.shop.settings import read_settings
from ..applying.shop.stage_flags import listed
from ..files.book import Books, Page
from ..flags import parse
from ..hints import Hints
from ..mapping import ABOUT_JOBS, FLAGS, FORMAT, Mapping, TableMapping
from ..words import headers as h
from ..words.sheets import SHEETS
from .columns.operation_columns import question_times
from .columns.operation_machines import settle_machines
from .columns.spare_columns import place_spare_columns
from .columns.stage_columns import question_stages
from .columns.time_columns import guess_basis, guess_units, unit_of_the_plan
from .guess import Guess
from .placement import Placement
from .saved import Fetch
from .shop_tables import review_shop_table

_OF_THE_SHOP_IN_TIME = ("changeover", "setup", "transfer", "max-wait", "time", "remaining")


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
    flags = parse(hints)
    placed = Placement(books, flags, shop)
    problem = placed.place_all(saved, fetch)
    jobs = placed.of(*ABOUT_JOBS)
    _review_jobs(placed, jobs)
    _review_shop(placed, jobs, shop_exists=shop is not None)
    told: dict[str, Any] = {name: getattr(hints, name) for name in FLAGS}
    if not shop and not flags.unit:
        told["unit"] = _unit(placed, jobs)
    nothing = (TableMapping(page.book.filename, "nothing", page.name) for page in placed.left_out)
    mapping = Mapping(FORMAT, (*(guess.mapping() for guess in placed.guesses), *nothing), **told)
    spare = [page for page in placed.open if page.is_visible and SHEETS.get(page.title) != "nothing"]
    questions = [*_question_pages(placed, spare), *(each for guess in placed.guesses for each in guess.questions)]
    unused = [
        *_unused_columns(placed),
        *placed.unused,
        *[f"sheets not used: {listed(books.labels(spare))}"] * bool(spare),
    ]
    return Proposal(
        mapping, placed.guesses, questions, _unknown_flag(placed) or problem, _remarks(placed, jobs), unused
    )


def _review_jobs(placed: Placement, jobs: list[Guess]) -> None:
    """The quantity is an order's. One in a table by product is not."""
    quantity = next(
        (c for guess in jobs for c in guess.all("quantity") if guess.first("job") or guess is jobs[0]), None
    )
    has_batches = any(stage.batch for stage in placed.context.stages)
    has_batches |= any(each.first("batch") for each in placed.of("stages", "machines"))
    for guess in jobs:
        guess_units(guess)
        guess_basis(guess, quantity)
        if guess.layout == "operations":
            settle_machines(guess, placed.context.scratch_cells())
        if not guess.is_saved:
            (question_times if guess.layout == "operations" else question_stages)(guess)
        place_spare_columns(guess, jobs, has_batches)


def _review_shop(placed: Placement, jobs: list[Guess], shop_exists: bool) -> None:
    """A list of machines or work centres may stand in any order, and so may any list beside numbered steps."""
    for guess in placed.guesses:
        if guess not in jobs:
            review_shop_table(guess, jobs)
    routes = [each for each in jobs if each.layout == "operations"]
    for guess in placed.of("stages"):
        is_of_machines = re.search("machine|maschine|maquina|设备|机器", h.words(guess.page.title))
        is_routed = any(is_of_machines or each.first("step") for each in routes)
        if not guess.is_saved and not guess.first("step") and (is_routed or SHEETS.get(guess.page.title) != "stages"):
            guess.options["ordered"] = False
        if shop_exists:
            guess.questions.clear()


def _unit(placed: Placement, jobs: list[Guess]) -> str | None:
    """The unit that the jobs' times state. But plain times beside a table of stages count minutes, or as set."""
    if any(read_settings(each.page.sheet, placed.context.scratch_cells()).unit for each in placed.of("settings")):
        return None
    unit = unit_of_the_plan(jobs)
    others = [guess for guess in placed.guesses if guess not in jobs]
    has_plain = any(
        g.layout == "matrix" or any(c.cells and not c.unit for c in g.all(*_OF_THE_SHOP_IN_TIME)) for g in others
    )
    return None if placed.of("stages") and has_plain else unit


def _question_pages(placed: Placement, spare: list[Page]) -> Iterator[Question]:
    """A file was named for a reason. A sheet is asked about only if its name speaks of what would change the plan."""
    used = {guess.page.book for guess in placed.guesses} | {page.book for page in placed.left_out}
    for page in spare if placed.of("jobs", "stages") else ():
        title = h.words(page.title)
        may_matter = (h.PREDECESSOR.search(title) or re.search("calend|kalender", title)) and page.sheet.rows
        if page.book not in used or page in placed.told or may_matter:
            label = placed.context.books.label(page)
            yield Question(
                f"{page.sheet.place}: it may change the plan, but what it holds is not clear, or does not fit the "
                f"jobs. If it is of a known kind, say --table KIND={label}.",
                (answer("plan without it", table=f"ignore={label}"),),
            )


def _unknown_flag(placed: Placement) -> InputError | None:
    tables = [guess.table for guess in placed.of(*ABOUT_JOBS) or placed.guesses]
    for role, header in placed.context.flags.columns:
        if (role, header) not in placed.context.used_flags and tables:
            advice = suggestion(header, (column.label for table in tables for column in table.columns))
            return InputError(
                f'--column {role}={header}: {tables[0].place} has no column "{header}" for that. {advice}'
            )
    return None


def _remarks(placed: Placement, jobs: list[Guess]) -> list[str]:
    remarks = [remark for guess in placed.guesses for remark in guess.remarks]
    for main in jobs[:1]:
        if not (ids := main.first("job")):
            remarks.append("jobs numbered in order")
        elif main.certainty[ids] == "likely":
            remarks.append(f"ids from {main.table.heading(ids)}")
        if len(names := main.page.book.names) > 1:
            remarks.append(f"sheet {names.index(main.page.name) + 1} of {len(names)} ('{main.page.name}')")
    if others := [guess.page for guess in placed.guesses if guess not in jobs[:1]]:
        remarks.append(f"also read: {listed(placed.context.books.labels(others))}")
    return remarks


def _unused_columns(placed: Placement) -> Iterator[str]:
    idle = ("info", "ignore", *["product"] * (len(placed.of(*ABOUT_JOBS)) == 1))
    for guess in placed.guesses:
        spare = [column for column in guess.table.columns if column.cells and guess.roles.get(column, "ignore") in idle]
        if spare and guess.layout != "matrix":
            titles = [f"'{column.label[:40]}'" if column.label else guess.table.heading(column) for column in spare]
            yield f"not used{f' in {guess.label}' * (len(placed.guesses) > 1)}: {some_of(titles, 40)}"
