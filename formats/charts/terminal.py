"""A result for the terminal: a Gantt chart and a short summary."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ...shop.schedule import Result
from ...shop.ticks import NEVER
from .figures import Disruption, advice, disruptions, headlines, stage_use
from .terminal_gantt import TerminalGantt
from .wording import counted, printable, shortened, signed

MOST_DISRUPTIONS = 10
MOST_STAGES = 20


def render(result: Result, width: int) -> RenderableType:
    """Users' names go in as `Text`, so Rich reads no markup in them."""
    parts: list[RenderableType] = []
    if result.operations:
        parts += [TerminalGantt(result, width), Text()]
    parts.append(_summary(result))
    if found := disruptions(result):
        parts += [Text(), _costs(result, found)]
    if advised := advice(result):
        parts += [Text(), Text(advised)]
    return Group(*parts)


def _summary(result: Result) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for label, value, remark in headlines(result):
        table.add_row(Text(label), Text.assemble((printable(value), "bold"), f" ({remark})" if remark else ""))
    if result.operations:
        table.add_row(Text("Stage use"), _use(result))
    return table


def _use(result: Result) -> Text:
    """In the shop's order. Of very many stages, only the busiest."""
    use = stage_use(result)
    busiest = sorted(range(len(use)), key=lambda stage: -use[stage])[:MOST_STAGES]
    shares = [Text(f"{shortened(result.shop.stages[stage].name, 24)} {use[stage]:.0%}") for stage in sorted(busiest)]
    if len(use) > 1:
        shares[sorted(busiest).index(busiest[0])].append(" (bottleneck)", "bold")
    if len(use) > MOST_STAGES:
        shares.append(Text(f"and {len(use) - MOST_STAGES} less busy"))
    return Text(", ").join(shares)


def _costs(result: Result, found: list[Disruption]) -> Table:
    """In the order of time. Of very many disruptions, only the costliest."""
    table = Table(box=None, pad_edge=False, header_style="dim")
    table.add_column("At", justify="right", overflow="fold")
    table.add_column("Disruption", overflow="fold")
    calendar = result.shop.calendar
    for heading in ("Finish" if calendar.start else "Makespan", "Cost", "Moved"):
        table.add_column(heading, justify="right", overflow="fold")
    by_cost = sorted(found, key=lambda disruption: -abs(NEVER if disruption.cost is None else disruption.cost))
    for disruption in sorted(by_cost[:MOST_DISRUPTIONS], key=lambda disruption: disruption.after.at):
        table.add_row(
            calendar.show(disruption.after.at),
            Text(disruption.what),
            " -> ".join(disruption.finishes(calendar)),
            Text(disruption.cost_in_words(calendar), "red" if disruption.is_costly else "green"),
            f"{disruption.after.moved:,}",
        )
    if rest := by_cost[MOST_DISRUPTIONS:]:
        cost, moved = sum(each.cost or 0 for each in rest), sum(each.after.moved for each in rest)
        table.add_row("", counted(len(rest), "smaller one"), "", signed(cost, calendar), f"{moved:,}", style="dim")
    return table
