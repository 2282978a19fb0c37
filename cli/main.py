"""The `flowshop` command, and the one place where an error becomes a message and an exit status."""

import logging
import os
import sys
from contextlib import suppress
from io import TextIOWrapper
from typing import Annotated, Any

from typer import Context, Exit, Option, Typer
from typer.main import get_command

from ..shop.errors import FlowshopError, InputError
from .commands import check, credentials, demo, doctor, experiment, init, replay, run, send, serve, status, token
from .commands import open as open_page
from .options import examples
from .printing import note, say
from .questions import ARGUMENTS

app = Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("demo", "plan orders.xlsx --machines 4,5 --out plan.xlsx", "serve shop.json"),
)
for group in (demo, open_page, run, check, init, serve, status, doctor, credentials, replay, experiment):
    app.add_typer(group.commands)
app.add_typer(send.events, name="send")
app.add_typer(token.commands, name="token")


def _version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        say(f"flowshop {version('flowshop-agents')}")
        raise Exit


@app.callback()
def _flowshop(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Schedule a hybrid flow shop with agents, and again whenever a machine breaks or an order lands."""


def _hide_types(command: Any, parent: Context | None = None) -> None:
    """Typer's help would show Python's types, such as <bool> beside each flag that takes no value."""
    context = Context(command, parent, **command.context_settings)
    for parameter in command.get_params(context):
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
    for subcommand in getattr(command, "commands", {}).values():
        _hide_types(subcommand, context)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(self.format(record))


def main() -> None:
    log = logging.getLogger("flowshop")
    log.setLevel(logging.INFO)
    log.addHandler(_Notes())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name may not fit the terminal's encoding
    code = exit_status(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # All is cleaned up by now, but a strategy's threads may still be at a plan that nobody waits for.
    os._exit(code)


def exit_status(arguments: list[str]) -> int:
    ARGUMENTS.set(arguments)
    try:
        command = get_command(app)
        _hide_types(command)
        command(arguments, prog_name="flowshop")
    except FlowshopError as error:
        note(f"flowshop: {error}")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        note(f"flowshop: {error.filename or 'the system refused'}: {error.strerror or error}.")
    except MemoryError:
        note("flowshop: there is not enough memory.")
    except SystemExit as end:
        if isinstance(end.code, int):
            return end.code
        raise
    return 1


if __name__ == "__main__":
    main()
