"""`flowshop credentials`: a folder with which an agent can speak for one machine, and for nothing else."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from .. import options as o
from ..printing import note

commands = Typer()


@commands.command(epilog=o.examples("credentials Press-1 --out press-credentials"))
def credentials(
    machine: Annotated[str, Argument(metavar="MACHINE", help="The machine's name, exactly as in the shop.")],
    out: Annotated[Path, Option(metavar="DIR", help="The new folder, to be copied to the machine's computer.")],
    state: o.State = o.DEFAULT_STATE,
    credentials: o.Credentials = None,
) -> None:
    """Write credentials for your own agent of one machine, from a state folder or from the server's credentials."""
    from ...agents.xmpp.credentials import hand_out
    from ...journal.folder import StateFolder
    from ...protocols.messages.addresses import own_machine_address

    hand_out(credentials or StateFolder(state).credentials_in_use(), own_machine_address(machine), out)
    note(f"{out} lets an agent speak for {machine}, and for nothing else.")
