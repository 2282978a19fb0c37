"""`flowshop token`: add, list and revoke the named tokens of a live shop's pages and HTTP API."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ...shop.errors import Refused
from .. import options as o
from ..printing import note, say, say_json

if TYPE_CHECKING:
    from ...journal.folder import StateFolder

commands = Typer(
    no_args_is_help=True,
    help="Give each person, tablet or system a token of its own for the pages and the HTTP API.",
    epilog=o.examples("token add press-tablet --role floor", "token list", "token revoke press-tablet"),
)


class _Role(StrEnum):
    view = "view"
    floor = "floor"
    plan = "plan"


_Name = Annotated[str, Argument(metavar="NAME", help="Whom the token is for. Events are recorded under this name.")]
_ROLES = "view only reads; floor also reports what happened; plan may do everything."


def _folder(state: Path) -> "StateFolder":
    from ...journal.folder import StateFolder

    folder = StateFolder(state)
    folder.require_shop()
    return folder


@commands.command(epilog=o.examples("token add wall --role view"))
def add(
    name: _Name, role: Annotated[_Role, Option(help=_ROLES)], state: o.State = o.DEFAULT_STATE, json: o.Json = False
) -> None:
    """Print a new token. It works at once, and cannot be shown again."""
    from ...journal.tokens import TokenStore

    token = TokenStore(_folder(state).path).add(name, role.value)
    if json:
        say_json({"name": name, "role": role.value, "token": token})
    else:
        say(token)
        note("Put it after ?token= in the dashboard's address, or send it as `Authorization: Bearer`.")


@commands.command("list", epilog=o.examples("token list"))
def list_tokens(state: o.State = o.DEFAULT_STATE, json: o.Json = False) -> None:
    """List the tokens' names and roles."""
    from ...journal.tokens import OWNER, TokenStore

    holders = [OWNER, *TokenStore(_folder(state).path).holders()]
    if json:
        say_json([{"name": each.name, "role": each.role, "added": each.added and str(each.added)} for each in holders])
        return
    width = max(len(holder.name) for holder in holders)
    for holder in holders:
        remark = f"added {holder.added:%Y-%m-%d %H:%M}" if holder.added else "the shop's first token"
        say(f"{holder.name:{width}}  {holder.role:5}  {remark}")


@commands.command(epilog=o.examples("token revoke wall"))
def revoke(name: _Name, state: o.State = o.DEFAULT_STATE) -> None:
    """Stop a token at once, also on pages and streams that are open."""
    from ...journal.tokens import OWNER, TokenStore

    folder = _folder(state)
    if name == OWNER.name:
        _replace_owners_token(folder)
    else:
        TokenStore(folder.path).revoke(name)
        say(f'The token "{name}" is revoked.')


def _replace_owners_token(folder: "StateFolder") -> None:
    from msgspec.structs import replace

    from ...journal.folder import Address

    if folder.is_served():
        raise Refused("A running shop keeps its first token. Stop the shop, revoke the token, and serve it again.")
    with folder.claimed():
        folder.publish(replace(folder.address(), token=Address().token))
    say("The shop's first token is revoked. The shop has a new one, which `flowshop status` shows once it runs.")
