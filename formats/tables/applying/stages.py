"""A shop's stages, from what the file says of them and what `--machines` and `--changeover` add."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from ....shop.errors import InputError
from ....shop.model import Changeover, Stage
from ..files.book import Book
from ..flags import by_stage
from ..parsing.cells import BadCell, Cells
from ..parsing.numbers import Unclear, is_amount
from .changeovers import read_changeovers, with_changeovers
from .jobs import Draft, machine_count
from .shop_sheets import numbered


def machines_by_stage(
    stated: Mapping[str, tuple[str, ...] | int | None], flag: str | None, where: str
) -> dict[str, tuple[str, ...]]:
    """The flag overrules a count in the file, and adds machines to those that the file names."""
    told = {} if flag is None else by_stage("--machines", flag, list(stated))
    if unknown := [stage for stage, machines in stated.items() if not machines and stage not in told]:
        example = ",".join("2" if index else "3" for index in range(len(stated))) if len(stated) < 7 else "3,2,…"
        raise InputError(
            f"{where}: it does not say how many machines there are at {listed(unknown)}. "
            f"Give a count for each stage, like --machines {example}, or one for all, like --machines 1."
        )
    result = {}
    for stage, machines in stated.items():
        names = machines if isinstance(machines, tuple) else ()
        try:
            count = (
                machine_count(told[stage]) if stage in told else machines if isinstance(machines, int) else len(names)
            )
        except BadCell as error:
            raise InputError(f"--machines: {error}") from None
        usual = numbered(stage, count, "--machines" if stage in told else where)
        if count < len(names) and names != numbered(stage, len(names), where):
            raise InputError(f'--machines: {count} at "{stage}" is too few, as {where} names {listed(names)}.')
        is_usual = set(names) <= set(usual) or count < len(names)
        result[stage] = usual if is_usual else (*names, *(name for name in usual if name not in names))[:count]
    return result


def with_changeover_flag(
    stages: Sequence[Stage], flag: str, book: Book, drafts: dict[str, Draft], cells: Cells
) -> list[Stage]:
    """Each of the flag's values is a time, or the name of a sheet. It replaces what the file says for that stage."""
    names = [stage.name for stage in stages]
    told = dict.fromkeys(names, flag) if flag in book.names else by_stage("--changeover", flag, names)
    result = {stage.name: stage for stage in stages}
    for value in dict.fromkeys(told.values()):
        ours = [stage for stage in stages if told.get(stage.name) == value]
        if not is_amount(value) and (sheet := book.find(value)):
            lines = read_changeovers(book.sheet(sheet), names, cells)
            ours = with_changeovers([replace(stage, changeover=Changeover()) for stage in ours], lines, drafts, cells)
            cells.remark(f"changeovers from sheet '{sheet}'")
        else:
            try:
                ours = [replace(stage, changeover=Changeover(round(cells.duration(value)))) for stage in ours]
            except (BadCell, Unclear) as error:
                sheets = f" Or name a sheet: {listed(book.names)}." if len(book.names) > 1 else ""
                raise InputError(f"--changeover: {error}{sheets}") from None
        result.update({stage.name: stage for stage in ours})
    cells.require_sound()
    matters = any(stage.changeover != Changeover() for stage in result.values())
    if matters and drafts and not any(draft.facts.family for draft in drafts.values()):
        raise InputError(
            f"--changeover: it is spent between families, but no job in {book.filename} has one. "
            "Name their column with --column family=HEADER."
        )
    return list(result.values())


def listed(names: Sequence[str]) -> str:
    shown = names if len(names) <= 24 else [*names[:20], "…", names[-1]]
    return ", ".join(name[:40] for name in shown)
