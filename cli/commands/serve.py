"""The commands that keep running: serve, and agent for one role in a process of its own."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, Typer

from ...formats.tables.hints import Hints
from ...shop.errors import InputError
from .. import options as o
from ..printing import note
from ..reading import read, with_hints

commands = Typer()
roles = Typer(
    no_args_is_help=True,
    help="Host agents of one role in this process, for Docker Compose and several hosts.",
    epilog=o.examples("agent jobs --server xmpp.plant.example:5222 --credentials credentials"),
)
commands.add_typer(roles, name="agent")


@commands.command(
    "serve",
    help="Run a live shop with its dashboard until it is stopped. With no file, resume the one in the state folder.",
    epilog=o.examples("serve shop.json --speed 5", "serve", "serve plant.xlsx --real --state plant"),
)
@roles.command(
    "manager",
    help="The manager and the dashboard alone. The file is used only if the state folder holds no shop yet.",
    epilog=o.examples("agent manager shop.json --server 127.0.0.1:5222 --credentials credentials"),
)
@with_hints
def serve(
    context: Context,
    file: Annotated[Path | None, Argument(metavar="FILE", help="The scenario of a new shop.")] = None,
    state: o.State = o.DEFAULT_STATE,
    fresh: Annotated[bool, Option("--fresh", help="Set aside the shop that the folder holds. It is kept.")] = False,
    speed: o.Speed = None,
    real: o.Real = False,
    slip: o.Slip = None,
    confirm_starts: o.ConfirmStarts = None,
    plan_limit: o.PlanLimit = None,
    web_host: o.WebHost = "127.0.0.1",
    web_port: o.WebPort = None,
    strategy: o.Strategy = None,
    initial_strategy: o.InitialStrategy = None,
    objective: o.Objective = None,
    seconds: o.Seconds = None,
    seed: o.Seed = None,
    iterations: o.Iterations = None,
    freeze: o.Freeze = None,
    machine_policy: o.MachinePolicy = None,
    job_policy: o.JobPolicy = None,
    server: o.Server = None,
    credentials: o.Credentials = None,
    *,
    hints: Hints,
) -> None:
    from msgspec.structs import replace

    from ...protocols.roles.startup import Observer
    from ...runtime.config import FloorSettings, on_the_real_clock, options_of, run_config, strategy_name
    from ...runtime.policies import GivenPolicies
    from ...runtime.serve import ServeConfig
    from ..foreground import keep_serving

    bounds = o.given(seconds=seconds, seed=seed, iterations=iterations, freeze=freeze)
    options, config, alone = options_of(**bounds), None, context.info_name == "manager"
    floor = FloorSettings(slip, confirm_starts, plan_limit)
    if confirm_starts and file is not None and not real:
        raise InputError("--confirm-starts is for a shop that runs with --real.")
    if real and speed is not None:
        raise InputError("--speed is for a paced shop. With --real, the clock is the wall clock.")
    if file is not None:
        config = run_config(read(file, hints), strategy or "his", initial_strategy, options, objective)
        config = on_the_real_clock(config, slip, confirm_starts) if real else config
    elif fresh or initial_strategy or objective or hints != Hints():
        raise InputError("--fresh, --initial-strategy, --objective and the flags for tables need a new shop's file.")
    opening = ServeConfig(
        state,
        GivenPolicies(o.policy_names(machine_policy), o.policy_names(job_policy)).applied_to_live(config),
        if_there="set aside" if fresh else "resume" if alone else "refuse",
        real=real,
        floor=floor,
        speed=speed,
        strategy=strategy_name(strategy) if strategy and file is None else None,
        options=lambda stored: replace(stored, **{name: getattr(options, name) for name in bounds}),
        server=server,
        credentials=credentials,
        alone=alone,
        observer=Observer(told=note),
    )
    keep_serving(opening, web_host, web_port)


@roles.command("strategy", help="The strategy agent.")
@roles.command("machines", help="Machine agents. Several such hosts share them.")
@roles.command("jobs", help="Job agents. Several such hosts share them.")
def host(
    context: Context,
    state: o.State = o.DEFAULT_STATE,
    health_file: Annotated[Path | None, Option(metavar="FILE", help="Touched every second while connected.")] = None,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    from ...agents.xmpp.discovery import running_shop
    from ...protocols.roles.startup import Observer
    from ...runtime import host as hosting
    from ..foreground import until_stopped

    kind = str(context.info_name).removesuffix("s")
    until_stopped(hosting.host(kind, running_shop(state, server, credentials), health_file, Observer(told=note)))
