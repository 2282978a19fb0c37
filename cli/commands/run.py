"""`flowshop run` and `flowshop plan`: work through a scenario, over XMPP or in one process."""

from pathlib import Path
from typing import TYPE_CHECKING

from typer import Context, Typer

from ...formats.tables.hints import Hints
from ...shop.errors import RunError, some_of
from ...shop.ticks import NEVER
from .. import options as o
from ..printing import note, require_writable, show
from ..reading import read, with_hints

if TYPE_CHECKING:
    from ...protocols.state.entries import RunConfig

commands = Typer()


@commands.command(
    "run",
    help="Work through a scenario with SPADE agents over XMPP, in simulated time.",
    epilog=o.examples("run shop.json --trace", "run shop.json --strategy search --out report.html"),
)
@with_hints
def work_through(
    context: Context,
    file: o.File,
    strategy: o.Strategy = None,
    initial_strategy: o.InitialStrategy = None,
    objective: o.Objective = None,
    seconds: o.Seconds = None,
    seed: o.Seed = None,
    iterations: o.Iterations = None,
    freeze: o.Freeze = None,
    machine_policy: o.MachinePolicy = None,
    job_policy: o.JobPolicy = None,
    json: o.Json = False,
    out: o.Out = None,
    trace: o.Trace = False,
    server: o.Server = None,
    credentials: o.Credentials = None,
    *,
    hints: Hints,
) -> None:
    from ...runtime.config import options_of, run_config
    from ...runtime.policies import GivenPolicies

    options = options_of(**o.given(seconds=seconds, seed=seed, iterations=iterations, freeze=freeze))
    require_writable(out, file)
    config = run_config(
        read(file, hints), "his" if strategy is None else strategy, initial_strategy, options, objective
    )
    config = GivenPolicies(o.policy_names(machine_policy), o.policy_names(job_policy)).applied_to(config)
    carry_out(config, context.info_name == "run", json, out, trace, server, credentials)


commands.command(
    "plan",
    help="The same agents' logic and the same schedule as run, in one process with no server.",
    epilog=o.examples(
        "plan shop.json --strategy search --seconds 5",
        "plan orders.xlsx --machines 4,5 --objective tardiness --out plan.xlsx",
    ),
)(o.without(work_through, "server", "credentials"))


def carry_out(
    config: "RunConfig",
    over_xmpp: bool,
    json: bool = False,
    out: list[Path] | None = None,
    trace: bool = False,
    server: str | None = None,
    credentials: Path | None = None,
) -> None:
    from ...formats.results.result_json import result_to_json
    from ...runtime.run import run_over_xmpp
    from ...simulation.play import play_config
    from ...system.event_loop import wait_for
    from ..progress import watching

    with watching(config.scenario, trace) as observer:
        if over_xmpp:
            result = wait_for(run_over_xmpp(config, server, credentials, observer))
        else:
            result = play_config(config, observer)
    for line in result.notes:
        note(line)
    show(result, result_to_json(result) if json else None, out)
    if result.blocked:
        down = [each.machine for each in result.downtimes if each.end == NEVER]
        cause = f"no repair comes for {some_of(down)}" if down else "no machine will take them"
        if down and (config.machine_policies or config.job_policies):
            cause += ", or no machine will take them"
        raise RunError(f"Blocked, because {cause}: {some_of(result.blocked, 100)}.")
