"""`flowshop replay`: audit a live shop's journal, or try another strategy on it."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from ...shop.ticks import to_ticks
from .. import options as o
from ..printing import note, require_writable, show

commands = Typer()


@commands.command(epilog=o.examples("replay --scenario day.json --out day.xlsx", "replay --strategy search"))
def replay(
    state: o.State = o.DEFAULT_STATE,
    scenario: Annotated[
        Path | None, Option(metavar="FILE", help="Write the scenario, with events as they came.")
    ] = None,
    strategy: Annotated[str | None, Option(metavar="NAME", help="Show how this strategy would have done.")] = None,
    seconds: o.Seconds = None,
    seed: o.Seed = None,
    iterations: o.Iterations = None,
    freeze: o.Freeze = None,
    json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Take the scenario and the schedule from a shop's journal, to audit a day or to try another strategy on it."""
    from msgspec.structs import replace

    from ...formats.loading import Scenario
    from ...formats.results.result_json import result_to_json
    from ...formats.scenario.scenario_json import scenario_to_json
    from ...runtime.config import options_of, run_config
    from ...runtime.status import recorded
    from ...shop.events import Strategy
    from ..status_text import say_events
    from .run import carry_out

    options = options_of(**o.given(seconds=seconds, seed=seed, iterations=iterations, freeze=freeze))
    require_writable(out)
    config, found = recorded(state)
    if scenario is not None:
        Scenario(config.scenario).save(scenario)
        note(f"Wrote {scenario}. It began with the strategy {config.strategy}.")
    if strategy is None:
        both = result_to_json(found.result) | {"scenario": scenario_to_json(config.scenario)}
        show(found.result, both if json else None, out)
        if not json:
            say_events(found.result)
        return
    events = tuple(event for event in config.scenario.events if not isinstance(event, Strategy))
    other = run_config(replace(config.scenario, events=events), strategy, None, options)
    ends = "ended" if found.present["idle"] else "is planned to end"
    end = found.result.makespan if found.present["idle"] else to_ticks(found.present["planned_makespan"])
    note(f"The shop's own schedule {ends} at {config.scenario.shop.calendar.show(end)}. With {strategy}:")
    carry_out(other, over_xmpp=False, json=json, out=out)
