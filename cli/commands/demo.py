"""`flowshop demo`: a shop that needs no file."""

import shlex
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from typer import Option, Typer

from ...formats.tables.hints import Hints
from .. import options as o
from ..printing import note, require_writable
from ..reading import read
from .run import carry_out

SCENARIO = Path(__file__).with_name("demo.json")

commands = Typer()


@commands.command(epilog=o.examples("demo", "demo --trace", "demo --live"))
def demo(
    live: Annotated[bool, Option("--live", help="Run it as a live shop, with the dashboard.")] = False,
    speed: Annotated[float, Option(metavar="N", help="With --live: time units a second.")] = 1,
    json: o.Json = False,
    out: o.Out = None,
    trace: o.Trace = False,
) -> None:
    """Run an example with a breakdown and a rush order, over XMPP."""
    from ...protocols.roles.startup import Observer
    from ...protocols.state.entries import RunConfig
    from ...runtime.serve import ServeConfig
    from ..foreground import keep_serving

    config = RunConfig(read(SCENARIO, Hints()), "his")
    if live:
        with TemporaryDirectory(prefix="flowshop-demo-") as state:
            note(f"To disrupt it from another terminal: flowshop send breakdown Paint-1 --state {shlex.quote(state)}")
            keep_serving(ServeConfig(Path(state), config, speed=speed, observer=Observer(told=note)), "127.0.0.1", None)
    else:
        require_writable(out)
        carry_out(config, over_xmpp=True, json=json, out=out, trace=trace)
        note("\nTo watch this shop on the dashboard, and break it yourself: flowshop demo --live")
