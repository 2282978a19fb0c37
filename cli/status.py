"""`flowshop status`: show a live shop's state."""

from typer import Typer

from . import options as o
from .printing import require_writable, show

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
    from .status_text import say_present

    require_writable(out)
    found = status_of(state, server, credentials, timeout)
    show(found.result, found.to_json() if json else None, out)
    if not json:
        say_present(found.present, found.result)
