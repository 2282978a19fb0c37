"""`flowshop status`: show a live shop's state."""

from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from ...shop.errors import InputError
from .. import options as o
from ..printing import require_writable, show

if TYPE_CHECKING:
    from ...formats.charts.periods import WorkPeriod
    from ...protocols.state.status import Status

commands = Typer()

_LISTS = "Work lists in --out"
_PERIODS = (
    "shift, next-shift, today, tomorrow, week, ahead (from this shift on; a report's default) "
    "or all (a workbook's default)."
)
_TIME = "a time, or a date if the shop has dates."


@commands.command(epilog=o.examples("status", "status --json", "status --out report.html --period shift"))
def status(
    state: o.State = o.DEFAULT_STATE,
    json: o.Json = False,
    out: o.Out = None,
    period: Annotated[str | None, Option(metavar="NAME", help=_PERIODS, rich_help_panel=_LISTS)] = None,
    start: Annotated[str | None, Option("--from", metavar="T", help=f"From {_TIME}", rich_help_panel=_LISTS)] = None,
    end: Annotated[str | None, Option("--to", metavar="T", help=f"Up to {_TIME}", rich_help_panel=_LISTS)] = None,
    timeout: o.Timeout = 30,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    """Show a live shop's state, and what it has finished so far."""
    from ...runtime.status import status_of
    from ..status_text import say_present

    require_writable(out)
    if (period or start or end) and not out:
        raise InputError("--period, --from and --to choose the work lists of a file. Add --out lists.html.")
    # `check` can verify a workbook only if it has all the finished work.
    period = period or ("all" if any(path.suffix.lower() == ".xlsx" for path in out or ()) else "ahead")
    found = status_of(state, server, credentials, timeout)
    show(found.result, found.to_json() if json else None, out, _work_period(found, period, start, end) if out else None)
    if not json:
        say_present(found.present, found.result)


def _work_period(found: "Status", name: str, start: str | None, end: str | None) -> "WorkPeriod":
    """`start` and `end` replace those of the named period."""
    from msgspec.structs import replace

    from ...formats import json_values as values
    from ...formats.charts.periods import WorkPeriod, periods
    from ...shop.ticks import to_ticks

    shop, now = found.result.shop, to_ticks(found.present["now"])
    spans = periods(shop, now)
    first, last = spans[values.choice(name, spans, "period", "--period")]
    if start is not None:
        first = values.instant(o.number_or_text(start), shop.calendar, "--from")
    if end is not None:
        last = values.instant(o.number_or_text(end), shop.calendar, "--to", end_of_day=True)
    if first >= last:
        raise InputError(f"--to: the period would end before it begins, at {shop.calendar.show(first)}. Set --from.")
    # An overdue operation is still to be done, however long ago it was to end.
    return WorkPeriod((first, last), tuple(replace(each, end=max(each.end, now)) for each in found.upcoming))
