"""Results go to standard output, and notes to standard error. Users' text is never taken for markup."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..formats.charts.periods import WorkPeriod
    from ..shop.schedule import Result

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _harmless(text: str) -> str:
    """A name must not be able to steer the terminal."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(text: str) -> None:
    print(_harmless(text), flush=True)


def note(text: str) -> None:
    print(_harmless(text), file=sys.stderr, flush=True)


def say_json(value: object) -> None:
    from ..formats.exact_json import dumps

    sys.stdout.buffer.write(f"{dumps(value, indent=True)}\n".encode())
    sys.stdout.flush()


def require_writable(outs: Iterable[Path] | None, *inputs: Path) -> None:
    """Before any work is done."""
    from ..formats.results import writing
    from ..shop.errors import InputError

    for out in outs or ():
        writing.require_writable(out)
        if out.exists() and any(each.exists() and out.samefile(each) for each in inputs):
            raise InputError(f"--out {out} is the file to be read, which would be lost. Give it another name.")


def show(
    result: "Result", as_json: object | None, outs: Iterable[Path] | None, period: "WorkPeriod | None" = None
) -> None:
    """Print the JSON if there is one, and else the chart and the summary."""
    from ..formats.results.writing import write_result

    for out in outs or ():
        write_result(result, out, period)
        note(f"Wrote {out}.")
    if as_json is not None:
        say_json(as_json)
        return
    from rich.console import Console

    from ..formats.charts.terminal import render

    console = Console(highlight=False, markup=False, emoji=False)
    console.print(render(result, console.width))
