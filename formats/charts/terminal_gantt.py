"""A Gantt chart in characters. Colour only helps: every kind of cell has a character of its own."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from rich.cells import cell_len, set_cell_size
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from ...shop.hours import OpenHours, Span
from ...shop.schedule import Result
from ...shop.ticks import Time
from .axis import marks
from .lanes import Bar, Lane, Lanes, ResourceLane
from .open_time import open_time
from .wording import printable, shortened

MOST_MACHINES = 48
"""A shop with more gets a row for each stage."""

_BARS = [f"color(16) on color({colour})" for colour in (117, 151, 222, 183, 116, 216, 147, 187)]
_SHADES = "░▒▓█"
_MEANINGS = {
    "·": "idle",
    "░": "partly busy",
    "█": "busy",
    "~": "changeover",
    "^": "changeover ahead",
    ">": "machine held",
    "?": "waited too long",
    "&": "batch",
    "=": "paused",
    "/": "lost work",
    "x": "down",
    "-": "closed",
    "!": "late job",
    "▼": "order",
}
_ASCII = str.maketrans("▏·░▒▓█▼└─┴", "|.:+*#v+-+")

Cell = tuple[str, str]
"""Text and its style. A label stands in its first cell, and the others that it covers are empty."""


class TerminalGantt:
    """A Rich renderable. Where bars would be too short to tell apart, it shows how busy each cell is."""

    def __init__(self, result: Result, width: int) -> None:
        self._lanes = lanes = Lanes(result)
        self._by_machine = len(result.shop.stage_of) <= MOST_MACHINES
        self._rows: list[tuple[str, Sequence[Lane]]] = []
        for stage, members in lanes.by_stage:
            self._rows += [(lane.machine, [lane]) for lane in members] if self._by_machine else [(stage, members)]
        names = [name for name, _ in self._rows] + [lane.name for lane in lanes.resources]
        self._margin = min(max(cell_len(printable(name)) for name in names), max(width // 4, 2))
        self._cells = max(width - self._margin - 1, 1)
        self._closed: dict[OpenHours, list[bool]] = {}
        self._shown: set[str] = set()

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        if not self._lanes.end:
            return
        for line in self._lines(in_colour=console.color_system is not None):
            if options.ascii_only:
                line.plain = line.plain.translate(_ASCII)
            yield line

    def _lines(self, in_colour: bool) -> Iterator[Text]:
        lengths = [bar.leaves - bar.operation.start for _, row in self._rows for lane in row for bar in lane.bars]
        as_bars = self._by_machine and median(lengths or [0]) * self._cells >= 2 * self._lanes.end
        if self._lanes.orders:
            arrivals = {min(self._cell(order.at), self._cells - 1) for order in self._lanes.orders}
            self._shown.add("▼")
            yield self._line("", [("▼" if cell in arrivals else " ", "magenta") for cell in range(self._cells)])
        for name, lanes in self._rows:
            cells = self._background({lane.hours for lane in lanes})
            if as_bars:
                self._draw_bars(cells, lanes[0])
            else:
                self._draw_load(cells, lanes)
            if self._by_machine:
                self._draw_troubles(cells, lanes[0])
            yield self._line(name, cells)
        for resource in self._lanes.resources[:MOST_MACHINES]:
            yield self._line(resource.name, self._resource_cells(resource))
        yield from self._axis()
        legend = "  ".join(f"{sign} {meaning}" for sign, meaning in _MEANINGS.items() if sign in self._shown)
        yield Text(" " * (self._margin + 1) + legend, "dim")
        families = self._lanes.family_colours()
        if as_bars and in_colour and 0 < len(families) <= len(_BARS):
            keys = (Text(f" {shortened(name, 16)} ", _BARS[number % len(_BARS)]) for name, number in families.items())
            yield Text(" " * (self._margin + 1)) + Text(" ").join(keys)

    def _line(self, name: str, cells: Sequence[Cell]) -> Text:
        label = set_cell_size(shortened(name, self._margin), self._margin)
        return Text.assemble(label, " ", *cells, no_wrap=True, overflow="crop")

    def _cell(self, at: Time) -> int:
        """The nearest boundary between cells."""
        return min((2 * at * self._cells + self._lanes.end) // (2 * self._lanes.end), self._cells)

    def _fill(self, cells: list[Cell], span: Span, sign: str, style: str, at_least: int = 0) -> None:
        first = min(self._cell(span[0]), self._cells - at_least)
        for cell in range(first, max(self._cell(span[1]), first + at_least)):
            _put(cells, cell, sign, style)
            self._shown.add(sign)

    def _background(self, all_hours: set[OpenHours]) -> list[Cell]:
        closed = zip(*(self._closed_cells(hours) for hours in all_hours), strict=True)
        signs = ["-" if all(machines) else "·" for machines in closed]
        self._shown.update(signs)
        return [(sign, "dim") for sign in signs]

    def _closed_cells(self, hours: OpenHours) -> list[bool]:
        if hours not in self._closed:
            edges = [cell * self._lanes.end // self._cells for cell in range(self._cells + 1)]
            spans = pairwise(edges)
            self._closed[hours] = [2 * open_time(hours, start, end) < end - start for start, end in spans]
        return self._closed[hours]

    def _draw_bars(self, cells: list[Cell], lane: Lane) -> None:
        for bar in lane.bars:
            operation = bar.operation
            style = _BARS[self._lanes.colour(operation.job) % len(_BARS)]
            self._fill(cells, (bar.work, operation.end), " ", style)
            self._fill(cells, (operation.start, bar.work), "^" if bar.ahead else "~", "yellow")
            self._fill(cells, (operation.end, bar.leaves), ">", "yellow")
            for pause in operation.pauses:
                self._fill(cells, pause, "=", "dim")
            self._write_label(cells, bar, style)

    def _write_label(self, cells: list[Cell], bar: Bar, style: str) -> None:
        """A name that does not fit is left out: cut short, J12 would read as J1."""
        room = [cell for cell in range(self._cell(bar.work), self._cell(bar.operation.end)) if cells[cell][0] == " "]
        if not room:
            return
        late = "" if self._lanes.late.isdisjoint(bar.jobs) else "!"
        batch = "&" if len(bar.jobs) > 1 else ""
        names = ["&".join(map(printable, bar.jobs)), printable(bar.jobs[0]) + batch, batch]
        unbroken = sum(cell - room[0] == place for place, cell in enumerate(room))
        label = next((name + late for name in names if cell_len(name + late) < unbroken), "")
        cells[room[0] : room[0] + cell_len(label) + 1] = [("▏" + label, style)] + [("", style)] * cell_len(label)
        if label:
            self._shown.update(late + batch)

    def _draw_load(self, cells: list[Cell], lanes: Sequence[Lane]) -> None:
        operations = [bar.operation for lane in lanes for bar in lane.bars]
        work = [((each.start, each.end), 1) for each in operations]
        self._shade(cells, work + [(pause, -1) for each in operations for pause in each.pauses], len(lanes))

    def _resource_cells(self, lane: ResourceLane) -> list[Cell]:
        cells = self._background({lane.hours})
        self._shade(cells, lane.load, lane.count)
        return cells

    def _shade(self, cells: list[Cell], load: Sequence[tuple[Span, int]], capacity: int) -> None:
        """Each cell is as dark as the share of the capacity that is in use during it."""
        size = self._lanes.end / self._cells
        busy = [0.0] * self._cells
        for (start, end), amount in load:
            _spread(busy, start / size, end / size, amount)
        for cell, amount_used in enumerate(busy):
            if amount_used > 1e-6:
                cells[cell] = _SHADES[min(int(amount_used / capacity * 3.3), 3)], "cyan"
        self._shown.update("░█")

    def _draw_troubles(self, cells: list[Cell], lane: Lane) -> None:
        for bar in lane.bars:
            if bar.overdue_waits:  # the cell before the job comes, so that the job's own label stays
                arrives = bar.overdue_waits[0][1][1]
                _put(cells, max(self._cell(arrives) - 1, 0), "?", "bold red")
                self._shown.add("?")
        for operation in lane.lost:
            self._fill(cells, (operation.start, operation.end), "/", "red")
        for span in lane.down:
            self._fill(cells, span, "x", "bold red", at_least=1)

    def _axis(self) -> Iterator[Text]:
        rule = ["─"] * self._cells
        labels = ""
        for at, label in marks(self._lanes.shop.calendar, self._lanes.end, self._cells):
            cell = self._cell(at)
            if cell + len(label) <= self._cells and (not labels or cell > len(labels)):
                rule[cell] = "┴" if cell else "└"
                labels = labels.ljust(cell) + label
        yield self._line("", [("".join(rule), "dim")])
        yield self._line("", [(labels, "")])


def _put(cells: list[Cell], place: int, sign: str, style: str) -> None:
    """Overwrite one cell. A label that ran through it goes as a whole."""
    first = place
    while not cells[first][0]:
        first -= 1
    text, label_style = cells[first]
    if (length := cell_len(text)) > 1:
        cells[first : first + length] = [(text[0], label_style)] + [(" ", label_style)] * (length - 1)
    cells[place] = sign, style


def _spread(busy: list[float], start: float, end: float, amount: int) -> None:
    """Add to each cell the share of it that lies between `start` and `end`, which are measured in cells."""
    for cell in range(int(start), min(int(end) + 1, len(busy))):
        busy[cell] += amount * (min(end, cell + 1) - max(start, cell))
