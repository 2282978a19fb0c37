"""What `--machines`, `--changeover` and `--changeover-ahead` add to the stages."""

from collections.abc import Callable, Mapping, Sequence

from msgspec.structs import replace

from .....shop.errors import InputError
from .....shop.model import Changeover, Stage
from ....questions import Question, Unsure, answer
from ...flags import by_stage
from ...parsing.cells import BadCell, Cells
from ...parsing.lists import machine_count
from ...parsing.numbers import Unclear
from ..jobs.drafts import Draft
from ..mapped_table import MappedTable
from .changeovers import read_changeovers, with_changeovers
from .stage_table import numbered


def machines_by_stage(
    stated: Mapping[str, tuple[str, ...] | int | None], flag: str | None, where: str
) -> dict[str, tuple[str, ...]]:
    """The flag overrules a count in the file, and adds machines to those that the file names."""
    told = {} if flag is None else by_stage("--machines", flag, list(stated))
    if unknown := [stage for stage, machines in stated.items() if not machines and stage not in told]:
        example = ",".join("2" if index else "3" for index in range(len(stated))) if len(stated) < 7 else "3,2,…"
        text = (
            f"{where}: it does not say how many machines there are at {listed(unknown)}. "
            f"Give a count for each stage, like --machines {example}, or one for all, like --machines 1."
        )
        ones = ",".join(f"{stage}={told.get(stage, 1)}" for stage in (*told, *unknown))
        flag = "1" if len(unknown) == len(stated) else ones
        raise Unsure(Question(text, (answer("one machine at each", machines=flag),), "machines"))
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
    stages: Sequence[Stage], flag: str, sheets: Mapping[str, MappedTable], drafts: dict[str, Draft], cells: Cells
) -> list[Stage]:
    """Each of the flag's values is a time, or one of `sheets`. It replaces the times that the file gives that stage."""
    names = [stage.name for stage in stages]
    told = dict.fromkeys(names, flag) if flag in sheets else by_stage("--changeover", flag, names)
    result = {stage.name: stage for stage in stages}
    for value in dict.fromkeys(told.values()):
        try:
            time = 0 if value in sheets else round(cells.duration(value))
        except (BadCell, Unclear) as error:
            raise InputError(f"--changeover: {error} Or name a sheet of changeovers.") from None
        ours = [_with_time(stage, time) for stage in stages if told.get(stage.name) == value]
        if value in sheets:
            ours = with_changeovers(ours, read_changeovers(sheets[value], stages, cells), drafts, cells)
            cells.remark(f"changeovers from sheet '{sheets[value].page.title}'")
        result.update({stage.name: stage for stage in ours})
    cells.require_sound()
    matters = any(stage.changeover.takes_time for stage in result.values())
    if matters and drafts and not any(draft.facts.family for draft in drafts.values()):
        raise InputError(
            "--changeover: it is spent between families, but no job has one. "
            "Name their column with --column family=HEADER."
        )
    return list(result.values())


def _with_time(stage: Stage, time: int) -> Stage:
    return _with_each_changeover(stage, lambda each: replace(each, default=time, pairs=()))


def with_changeovers_ahead(stage: Stage) -> Stage:
    return _with_each_changeover(stage, lambda each: replace(each, ahead=True) if each.takes_time else each)


def _with_each_changeover(stage: Stage, change: Callable[[Changeover], Changeover]) -> Stage:
    specs = {name: replace(s, changeover=s.changeover and change(s.changeover)) for name, s in stage.specs.items()}
    return replace(stage, changeover=change(stage.changeover), specs=specs)


def listed(names: Sequence[str]) -> str:
    shown = names if len(names) <= 24 else [*names[:20], "…", names[-1]]
    return ", ".join(name[:40] for name in shown)
