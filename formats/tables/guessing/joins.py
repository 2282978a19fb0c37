"""Of several tables, which lists the jobs, which hold their routings, and which add their due dates and the like."""

import re
from collections.abc import Sequence

from ..mapping import FACTS
from ..parsing.table import Column
from ..words import headers as h
from ..words.names import key
from ..words.roles import ROLES
from ..words.sheets import PARAMETERS, SHEETS
from .evidence import is_evidently_time, is_numeric, is_product, is_unique, named_role, names_of
from .guess import Guess

_OF_A_PRODUCT = ("family", "size")
_FEW_ROWS = 12
_ROUTINGS = re.compile(r"rout(e|ing)|arbeitsplan|ruta|gamme|工艺")


def choose_job_tables(candidates: Sequence[Guess], told: dict[Guess, str]) -> list[Guess]:
    """The table of jobs first, or nothing if no table has times.

    `told` is what the user said that some of them hold.
    """
    lists = [each for each in candidates if told.get(each) == "jobs"] or [c for c in candidates if c not in told]
    timed = [each for each in candidates if each.times and each.table.rows and told.get(each) != "details"]
    chosen = next(filter(None, (_with_routings(orders, timed, told) for orders in lists)), None)
    if not chosen and (able := [each for each in lists if each in timed]):
        chosen = [_likeliest(able)]
    for each in candidates if chosen else ():
        if chosen and each not in chosen and told.get(each, "details") == "details":
            chosen += [each] * _as_details(each, chosen, each in told)
    return chosen or []


def _is_evidently_timed(guess: Guess) -> bool:
    known = guess.context.known
    return any(guess.layout == "operations" or guess.is_told(c) or is_evidently_time(c, known) for c in guess.times)


def _likeliest(tables: list[Guess]) -> Guess:
    """The first, unless it is a short list of parameters, or a later one is called after times and it is not."""

    def unlikeliness(guess: Guess) -> tuple[int, bool, bool]:
        title, rows = guess.page.title, len(guess.table.rows)
        is_a_list = (rows == 1 or (len(guess.times) == 1 and rows <= _FEW_ROWS)) and not _is_evidently_timed(guess)
        is_of_values = all(key(c.label) in ("value", "values", "wert", "valor", "值") for c in guess.times)
        is_weak = SHEETS.get(title) != "jobs" and (is_a_list or is_of_values or (rows == 1 and guess.table.turned))
        is_named = SHEETS.get(title) == "jobs" or _is_evidently_timed(guess) or bool(h.TIME.search(h.words(title)))
        return (
            -sum(map(guess.is_told, guess.table.columns)),
            bool(PARAMETERS.get(title)) or is_weak,
            not is_named and rows <= _FEW_ROWS and len(guess.times) == 1,
        )

    return min(tables, key=unlikeliness)


def _with_routings(orders: Guess, timed: list[Guess], told: dict[Guess, str]) -> list[Guess]:
    """The orders and their routings, if the orders have no times of their own."""
    links = {}
    for routing in timed:
        is_told = told.get(routing) == "routings"
        if routing is orders or (routing in told and not is_told) or not routing.key or not orders.table.rows:
            continue
        are_alike = {c.name for c in orders.times} & {c.name for c in routing.times}
        has_own = orders.times and (_is_evidently_timed(orders) or are_alike or not _is_a_routing(routing))
        if (is_told or not has_own) and (link := _link(orders, routing, is_told)):
            links[routing] = link
    if not links or (orders.layout == "operations" and orders.times):
        return []
    first, link = next(iter(links.items()))
    assert first.key
    by_job = link is orders.first("job") and not is_product(first.key)
    if by_job and orders not in told and first not in told:
        is_the_list = SHEETS.get(orders.page.title) == "jobs" or orders.page == orders.context.books.pages[0]
        if not is_the_list or not names_of(first.key) <= names_of(link):
            return []
    _without_times(orders)
    if not by_job:
        _give_product(orders, link)
    routings = [routing for routing, column in links.items() if column is link]
    for routing in routings:
        routing.holds = "routings"
        if not by_job:
            _key_by_product(routing, ("quantity", *_OF_A_PRODUCT))
    return [orders, *routings]


def _is_a_routing(guess: Guess) -> bool:
    return _is_evidently_timed(guess) or bool(_ROUTINGS.search(h.words(guess.page.title)))


def _link(orders: Guess, other: Guess, is_told: bool) -> Column | None:
    """The orders' column that the other table's key refers to. Numbers alone prove little: 1, 2, 3 stand everywhere."""
    assert other.key
    theirs, ranked = other.key, []
    names, known = names_of(theirs), orders.context.known
    for column in orders.table.columns:
        if orders.roles.get(column) in ("due", "release", "weight", "quantity") or not column.cells:
            continue
        ours = names_of(column)
        share = len(ours & names) / len(ours)
        is_same = bool(column.label) and key(column.name) == key(theirs.name)
        are_products = is_product(theirs) and (is_product(column) or orders.roles.get(column) == "product")
        are_jobs = not is_product(theirs) and "job" in (orders.roles.get(column), named_role(column, known))
        if (
            (is_same and (share or is_told))
            or are_products
            or (are_jobs and share)
            or (share >= 0.5 and not is_numeric(column))
        ):
            ranked.append(
                (
                    (
                        orders.is_told(column) and orders.roles[column] == "product",
                        share > 0,
                        is_same,
                        are_products or are_jobs,
                        share,
                    ),
                    column,
                )
            )
    return max(ranked, key=lambda each: each[0])[1] if ranked else None


def _without_times(guess: Guess) -> None:
    for column in guess.all("stage", "time", "machine", "step", "setup", "unit", "setup-unit"):
        guess.withdraw(column)
    guess.questions.clear()
    if guess.layout == "operations":
        guess.layout = "jobs"


def _give_product(orders: Guess, link: Column) -> None:
    """The ids are another column that never repeats.

    Failing that, each product is ordered once, or jobs are numbered.
    """
    for other in orders.all("product"):
        orders.withdraw(other)
    if orders.first("job") not in (None, link):
        orders.give(link, "product")
        return
    known = orders.context.known
    unique = [c for c in orders.unplaced if c is not link and is_unique(c) and len(c.cells) == len(orders.table.rows)]
    ids = [
        c for c in unique if named_role(c, known) == "job" or (c.index < link.index and c is orders.table.columns[0])
    ]
    if ids and not orders.is_told(link):
        orders.give(min(ids, key=lambda column: ROLES.rank(column.name)), "job", "likely")
    orders.give(link, "job" if is_unique(link) and not ids else "product")


def _key_by_product(guess: Guess, facts: Sequence[str]) -> None:
    column = guess.key
    assert column
    for other in guess.all("product", *(role for role in FACTS if role not in facts)):
        guess.give(other, "ignore")
    guess.roles[column] = "product"


def _as_details(guess: Guess, chosen: list[Guess], is_told: bool) -> bool:
    """A table without times is joined if it says something of the jobs, or of their products, that is not known yet."""
    main = chosen[0]
    is_asked_for = is_told or guess.page.book is not main.page.book
    facts = {role for role in FACTS if guess.first(role)}
    is_a_plan = any(re.match(r"(end|finish)\b", h.words(column.label)) for column in guess.table.columns)
    has_times = _is_evidently_timed(guess) or {c.name for c in guess.times} & {c.name for c in main.times}
    if not guess.key or not (link := _link(main, guess, is_told)) or (not is_told and (has_times or is_a_plan)):
        return False
    by_job = link is main.first("job") and not is_product(guess.key)
    new = (facts if by_job or link is main.first("job") else facts & set(_OF_A_PRODUCT)) - {
        r for r in FACTS for each in chosen if each.first(r)
    }
    if (not is_asked_for and not (new and is_unique(guess.key))) or not (facts or is_told or not guess.times):
        return False
    _without_times(guess)
    guess.holds = "details"
    if link is not main.first("job"):
        for other in main.all("product"):
            main.withdraw(other)
        main.give(link, "product")
        _key_by_product(guess, _OF_A_PRODUCT)
    else:
        guess.roles[guess.key] = "job"
    return True
