"""What `status` and `replay` say below the chart: the shop's present, and the events that it has had."""

from typing import Any

from ..protocols.state.undo import describe
from ..shop.schedule import Result
from ..shop.ticks import to_ticks
from .printing import say

_LATEST_EVENTS = 5


def say_present(present: dict[str, Any], result: Result) -> None:
    def when(time: Any) -> str:
        return result.shop.calendar.show(to_ticks(time))

    is_unplanned = not present["planned_makespan"]
    plan = "There is no plan yet." if is_unplanned else f"The plan ends at {when(present['planned_makespan'])}."
    work = "No work is left." if present["idle"] else f"Unfinished jobs: {present['unfinished']:,}. {plan}"
    say(f"\n{'The shop starts at' if present['starts_later'] else 'Now'} {when(present['now'])}. {work}")
    for each in present["running"]:
        end = ". It is overdue: it should have ended at" if each.get("overdue") else " until"
        say(f"  {each['machine']} works on {each['job']}{end} {when(each['end'])}.")
    for each in present["ready"]:
        say(f"  {each['machine']} stands ready for {each['job']}.")
    if present["down"]:
        say(f"Down: {', '.join(present['down'])}.")
    if present["away"]:
        say(f"No new work, because their own agents are away: {', '.join(present['away'])}.")
    if planning := present["planning"]:
        share = "" if planning["share"] is None else f"{planning['share']:.0%} done, "
        say(f"Planning by {planning['strategy']}: {share}{planning['seconds']:,.0f} s so far.")
    for trouble in present["troubles"]:
        say(f"Trouble: {trouble['text']}")
    if result.real:
        say_events(result, _LATEST_EVENTS)
    if present["dashboard"]:
        say(f"Dashboard: {present['dashboard']}")
    if not present["serving"]:
        say("The shop is not running. `flowshop serve` resumes it.")


def say_events(result: Result, latest: int = 0) -> None:
    """All of them, or only the latest few."""
    events = sorted((*result.events, *result.reports), key=lambda event: event.at)[-latest:]
    if events:
        say("Latest events:" if latest else "\nEvents:")
    for event in events:
        id = f", id {event.id}" if event.id else ""
        say(f"  {result.shop.calendar.show(event.at)}  {describe(event)}, from {event.sender or 'the scenario'}{id}")
