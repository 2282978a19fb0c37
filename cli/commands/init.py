"""`flowshop init`: write a workbook to fill in."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Typer

from ...shop.errors import InputError
from .. import options as o
from ..printing import say

commands = Typer()


@commands.command(epilog=o.examples("init shop.xlsx"))
def init(file: Annotated[Path, Argument(metavar="FILE", help="The workbook to write.")] = Path("shop.xlsx")) -> None:
    """Write a workbook that describes a whole shop, for you to fill in."""
    from ...formats.files import write_file
    from ...formats.tables.workbooks.template import template

    if file.suffix.lower() != ".xlsx":
        raise InputError(f"{file}: init writes a workbook, so the name must end in .xlsx.")
    if file.exists():
        raise InputError(f"{file} exists already, and is left as it is. Give another name.")
    write_file(file, template())
    say(f"Wrote {file}. Fill it in, and then: flowshop plan {shlex.quote(str(file))}")
