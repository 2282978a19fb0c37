"""`flowshop doctor`: what would slow a live shop down or stop it, and what to change."""

from dataclasses import asdict
from typing import Annotated

from typer import Exit, Option, Typer

from .. import options as o
from ..printing import say, say_json

commands = Typer()


@commands.command(epilog=o.examples("doctor", "doctor --server xmpp.plant.example:5222 --credentials credentials"))
def doctor(
    state: o.State = o.DEFAULT_STATE,
    jobs: Annotated[int, Option(metavar="N", min=1, help="The unfinished jobs that there must be room for.")] = 2000,
    json: o.Json = False,
    server: o.Server = None,
    credentials: o.Credentials = None,
) -> None:
    """Try a state folder and an XMPP server, and say what to change. The exit status is 1 if anything should be."""
    from ...runtime.doctor import Finding, examine
    from ...system.event_loop import wait_for

    async def report() -> list[Finding]:
        findings = []
        async for each in examine(state, server, credentials, jobs):
            findings.append(each)
            if not json:
                say(f"{'CHANGE' if each.remedy else 'ok':<8}{each.check}: {each.found}")
                if each.remedy:
                    say(f"{'':<8}{each.remedy}")
        return findings

    findings = wait_for(report())
    is_sound = not any(each.remedy for each in findings)
    if json:
        say_json({"ok": is_sound, "checks": [asdict(each) | {"ok": not each.remedy} for each in findings]})
    raise Exit(0 if is_sound else 1)
