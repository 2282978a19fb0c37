"""`flowshop open`: the planner's page."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from .. import options as o
from ..printing import note, say

commands = Typer()


@commands.command("open", epilog=o.examples("open", "open orders.xlsx", "open orders.csv routings.csv --no-browser"))
def open_page(
    files: Annotated[list[Path] | None, Argument(metavar="FILE", help="Tables, or a scenario.")] = None,
    state: Annotated[
        Path, Option(metavar="DIR", envvar="FLOWSHOP_STATE", help="Where your edits and the live shop are kept.")
    ] = o.DEFAULT_STATE,
    web_port: Annotated[int, Option(metavar="PORT", min=0, max=65535, help="By default a free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Print the page's address, and open no browser.")] = False,
) -> None:
    """Plan in the browser: read spreadsheets, shape the plan by hand, and go live. With no file, go on as it was."""
    import asyncio
    import secrets
    import sys
    import webbrowser

    from ...formats.files import read_file
    from ...system.event_loop import in_daemon_thread
    from ...web.planner.routes import planner_page
    from ..foreground import until_stopped

    chosen = _named(files or [])
    contents, token = [(name, read_file(file)) for name, file in chosen.items()], secrets.token_urlsafe(24)

    async def serve() -> None:
        async with planner_page(state, contents, token, web_port) as port:
            url = f"http://127.0.0.1:{port}/?token={token}"
            note(f"Your edits are kept in {state}. Ctrl-C closes the page.")
            if no_browser or sys.stdout.isatty():
                say(f"Page: {url}")
            if not no_browser and not await in_daemon_thread(lambda: webbrowser.open(url)):
                note("No browser could be opened. With --no-browser, the page's address is always printed.")
            await asyncio.Event().wait()

    until_stopped(serve())


def _named(files: list[Path]) -> dict[str, Path]:
    """The page knows a file by its name, or by its whole path if two have the same name."""
    names = [file.name for file in files]
    return {file.name if names.count(file.name) == 1 else str(file): file for file in files}
