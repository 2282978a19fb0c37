"""`flowshop status`: show a live shop's state."""

from typing import Any

from typer import Typer

from ..shop.hours import Calendar
from ..shop.ticks import to_ticks
from . import options as o
from .printing import require_writable, say, show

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
    from ..runtime.status import status_of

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
