"""The command that repeats the paper's experiments."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option, Typer

from ...shop.errors import InputError
from .. import options as o
from ..printing import note, say_json

if TYPE_CHECKING:
    from rich.table import Table

    from ...api import Case, Estimate, Experiment

commands = Typer()

_CASES = "Cases (repeat a flag for more)"

Name = Annotated[str, Argument(metavar="NAME", help="online, breakdown, rush or mixed.")]
Strategies = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Compare this with his and with not replanning. Repeatable. By default all."),
]
Instances = Annotated[
    int | None, Option(metavar="N", help="For each case. By default 20, but 10 for mixed and 3 for online.")
]
Seed = Annotated[int, Option(metavar="N", help="The seed of the instances, and of search.")]
Seconds = Annotated[float, Option(metavar="S", help="The time that search may take for each plan.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Bound search by steps: the result is reproducible.")]
InitialStrategy = Annotated[
    str | None, Option(metavar="NAME", help="online: who makes the first plan. By default each strategy its own.")
]
Jobs = Annotated[
    list[int] | None, Option(metavar="N", help="online: jobs in all. By default 100 and 200.", rich_help_panel=_CASES)
]
Intervals = Annotated[
    list[int] | None,
    Option(metavar="T", help="online: the time between orders. By default 20 and 30.", rich_help_panel=_CASES),
]
Durations = Annotated[
    list[str] | None,
    Option(metavar="A-B", help="breakdown, mixed: the time to repair. By default 5-30.", rich_help_panel=_CASES),
]
Out = Annotated[list[Path] | None, Option(metavar="FILE", help="Write the plot (.svg) or figures (.json). Repeatable.")]
Save = Annotated[Path | None, Option(metavar="DIR", help="Write each instance there, as a scenario file.")]
Xmpp = Annotated[bool, Option("--xmpp", help="Run SPADE agents over XMPP: the same schedules, more slowly.")]


@commands.command(
    epilog=o.examples(
        "experiment breakdown --duration 5-30 --duration 30-60 --out plot.svg",
        "experiment online --jobs 100 --interval 20 --strategy search --instances 10",
    )
)
def experiment(
    context: Context,
    name: Name,
    strategy: Strategies = None,
    instances: Instances = None,
    seed: Seed = 0,
    seconds: Seconds = 0.1,
    iterations: Iterations = None,
    initial_strategy: InitialStrategy = None,
    jobs: Jobs = None,
    interval: Intervals = None,
    duration: Durations = None,
    machine_policy: o.MachinePolicy = None,
    job_policy: o.JobPolicy = None,
    json: o.Json = False,
    out: Out = None,
    save: Save = None,
    xmpp: Xmpp = False,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    """Compare the strategies on seeded instances, as the paper does."""
    from ... import api
    from ...experiments.findings import require_writable

    for file in out or ():
        require_writable(file)
    # A server that only the environment names is there for other commands.
    source = context.get_parameter_source("server")
    is_server_meant = xmpp or (source is not None and source.name == "COMMANDLINE")
    with _progress() as progress:
        found = api.experiment(
            name,
            strategy or None,
            instances=instances,
            seed=seed,
            seconds=seconds,
            iterations=iterations,
            initial_strategy=initial_strategy,
            jobs=jobs or None,
            intervals=interval or None,
            durations=[_range(text) for text in duration or ()] or None,
            xmpp=xmpp,
            server=server if is_server_meant else None,
            credentials=credentials,
            save=save,
            progress=progress,
            machine_policies=o.policy_names(machine_policy),
            job_policies=o.policy_names(job_policy),
        )
    # Printed first, so that a file that cannot be written after all does not cost the figures.
    if json:
        say_json(found.to_dict())
    else:
        _show(found)
    if save is not None:
        note(f"Wrote the scenarios to {save}.")
    for file in out or ():
        found.save(file)
        note(f"Wrote {file}.")


def _range(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", text.strip())
    if not found:
        raise InputError(f'--duration "{text}" is not a range of whole numbers. Write 5-30, or 20 for just that.')
    return int(found[1]), int(found[2] or found[1])


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    from ..progress import progress_bar

    with progress_bar() as bar:
        task, told = bar.add_task("Preparing", total=None), time.monotonic()

        def advance(done: int, total: int) -> None:
            nonlocal told
            bar.update(task, description=f"{done:,} of {total:,} runs", completed=done, total=total)
            if bar.disable and time.monotonic() - told > 10:  # a log has no bar to look at
                told = time.monotonic()
                note(f"{done:,} of {total:,} runs are done.")

        yield advance


def _show(found: "Experiment") -> None:
    from rich.console import Console

    from ...experiments.findings import gaps_to_his, heading
    from ...formats.charts.comparison import comparison_text

    console = Console(highlight=False, markup=False, emoji=False)
    console.print(heading(found), style="bold")
    for case in found.cases:
        console.print(f"\nWith {case.title}", style="bold")
        console.print(_table(case), "", comparison_text(gaps_to_his(case), console.width), sep="\n")
    console.print("", *_legend(found.cases[0]), sep="\n", style="dim")


def _table(case: "Case") -> "Table":
    from rich.table import Table

    from ...formats.charts.comparison import with_margin
    from ...formats.charts.wording import printable

    def shown(estimate: "Estimate", sign: str = "") -> str:
        return with_margin(estimate.mean, estimate.margin, sign)

    table = Table(box=None, pad_edge=False)
    table.add_column("Strategy", overflow="fold")
    for header in ("Makespan", "% against\nhis", "% against no\nreplanning", "Loses"):
        table.add_column(header, justify="right", overflow="fold")
    if case.scores["his"].similarity:
        table.add_column("Similarity\nin %", justify="right", overflow="fold")
    for name, score in case.scores.items():
        replanning = score.against_no_replanning
        table.add_row(
            printable(name),
            shown(score.makespan),
            "" if name == "his" else shown(score.against_his.percent, "+"),
            "" if name == "no replanning" else shown(replanning.percent, "+"),
            "" if name == "no replanning" else f"{replanning.losses}/{len(score.makespans)}",
            *([shown(score.similarity)] if score.similarity else []),
        )
    return table


def _legend(case: "Case") -> Iterator[str]:
    yield "± is a 95% confidence interval. The plot shows % against his: left is better."
    yield "No replanning: the first plan of his, with new jobs at its end."
    yield "Loses: the instances on which not replanning would have ended sooner."
    if case.scores["his"].similarity:
        yield "Similarity: 100 × (1 − |makespan − first plan's| / first plan's)."
    others = [score for name, score in case.scores.items() if name not in ("his", "no replanning")]
    if first := next((score.initial_strategy for score in others if score.initial_strategy), None):
        exception = ', but "search" makes its own' if "search" in case.scores else ""
        yield f"The strategies start from a first plan of {first}{exception}."
