"""The commands that look at a live shop and change nothing: status and replay."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

from ..shop.hours import Calendar
from ..shop.ticks import to_ticks
from . import options as o
from .printing import note, require_writable, say, show

commands = Typer()


@commands.command(epilog=o.examples("status", "status --json", "status --out report.html"))
def status(
    state: o.State = o.DEFAULT_STATE,
    json: o.Json = False,
    out: o.Out = None,
    timeout: o.Timeout = 30,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    """Show a live shop's state, and what it has finished so far."""
    from ..api.statuses import status_of

    require_writable(out)
    found = status_of(state, server, credentials, timeout)
    show(found.result, found.to_json() if json else None, out)
    if not json:
        _say_present(found.present, found.result.shop.calendar)


def _say_present(present: dict[str, Any], calendar: Calendar) -> None:
    def when(time: Any) -> str:
        return calendar.show(to_ticks(time))

    left = f"Unfinished jobs: {present['unfinished']:,}. The plan ends at {when(present['planned_makespan'])}."
    say(f"\nNow {when(present['now'])}. {'No work is left.' if present['idle'] else left}")
    for each in present["running"]:
        say(f"  {each['machine']} works on {each['job']} until {when(each['end'])}.")
    for label, names in (("Down", present["down"]), ("Missing", present["missing"])):
        if names:
            say(f"{label}: {', '.join(names)}.")
    if present["dashboard"]:
        say(f"Dashboard: {present['dashboard']}")
    if not present["serving"]:
        say("The shop is not running. `flowshop serve` resumes it.")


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

    from ..api.charters import charter_of, options_of
    from ..api.scenarios import Scenario
    from ..api.statuses import recorded
    from ..formats.result_json import result_to_json
    from ..formats.scenario_json import scenario_to_json
    from ..shop.events import Strategy
    from .planning import carry_out

    options = options_of(**o.given(seconds=seconds, seed=seed, iterations=iterations, freeze=freeze))
    require_writable(out)
    charter, found = recorded(state)
    if scenario is not None:
        Scenario(charter.scenario).save(scenario)
        note(f"Wrote {scenario}. It began with the strategy {charter.strategy}.")
    if strategy is None:
        both = result_to_json(found.result) | {"scenario": scenario_to_json(charter.scenario)}
        show(found.result, both if json else None, out)
        return
    events = tuple(event for event in charter.scenario.events if not isinstance(event, Strategy))
    other = charter_of(replace(charter.scenario, events=events), strategy, None, options)
    ends = "ended" if found.present["idle"] else "is planned to end"
    end = found.result.makespan if found.present["idle"] else to_ticks(found.present["planned_makespan"])
    note(f"The shop's own schedule {ends} at {charter.scenario.shop.calendar.show(end)}. With {strategy}:")
    carry_out(other, over_xmpp=False, json=json, out=out)
