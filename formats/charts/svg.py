"""A result's Gantt chart as one SVG image, with no script and no style sheet that could leak into a notebook."""

from collections.abc import Iterator
from html import escape

from rich.cells import cell_len

from ...shop.hours import OpenHours, Span
from ...shop.schedule import Result
from ...shop.ticks import Time
from .axis import marks
from .figures import headlines
from .lanes import Bar, Lane, Lanes, ResourceLane
from .open_time import closed_spans
from .wording import describe, printable, shortened

WIDTH, MARGIN, TOP = 1200, 20, 84
ROW, BAR, HEADING = 26, 20, 22
LETTER = 7.2
"""No narrow letter of the usual sans-serif fonts is much wider than this at 11 pixels."""

MOST_FAMILIES = 8

INK, FAINT, RULE, ALARM, ORDER = "#1a2233", "#5b667a", "#e3e7ee", "#c62f3b", "#7a3fd1"
HELD, IN_USE, ALL_IN_USE = "#975a00", "#b9dbe1", "#3f7f8c"
HUES = (214, 158, 40, 268, 188, 96, 296, 238)

_PATTERNS = f"""<defs>
<pattern id="flowshop-down" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<rect width="6" height="6" fill="#fde8ea"/><rect width="2.5" height="6" fill="{ALARM}"/></pattern>
<pattern id="flowshop-lost" width="6" height="6" patternUnits="userSpaceOnUse">
<rect width="6" height="6" fill="#fff"/><path d="M0 0l6 6M6 0L0 6" stroke="{ALARM}" stroke-width=".6"/></pattern>
<pattern id="flowshop-changeover" width="3" height="3" patternUnits="userSpaceOnUse">
<rect width="3" height="3" fill="#fff"/><rect width="1" height="3" fill="{FAINT}"/></pattern>
<pattern id="flowshop-closed" width="6" height="6" patternUnits="userSpaceOnUse">
<rect width="6" height="6" fill="#eef0f4"/><circle cx="3" cy="3" r=".8" fill="#a9b1c0"/></pattern>
<pattern id="flowshop-held" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(-45)">
<rect width="4" height="4" fill="#fdf2dc"/><rect width="1" height="4" fill="{HELD}"/></pattern>
</defs>"""

_MEANINGS = {
    "planned": "Planned",
    "batch": "Batch",
    "changeover": "Changeover",
    "ahead": "Changeover ahead",
    "held": "Machine held",
    "waited": "Waited too long",
    "closed": "Closed or paused",
    "down": "Down",
    "lost": "Lost work",
    "order": "New order",
    "late": "Late job",
    "used": "Partly in use",
    "exhausted": "All in use",
}
_LOOKS = {
    "planned": f'fill="none" stroke="{FAINT}" stroke-dasharray="3 2"',
    "ahead": f'fill="url(#flowshop-changeover)" stroke="{FAINT}" stroke-width=".6"',
    "held": f'fill="url(#flowshop-held)" stroke="{HELD}" stroke-width=".6"',
    "waited": f'fill="{ALARM}"',
    "used": f'fill="{IN_USE}"',
    "exhausted": f'fill="{ALL_IN_USE}"',
} | {kind: f'fill="url(#flowshop-{kind})"' for kind in ("changeover", "closed", "down", "lost")}
_HEIGHTS = {"ahead": (BAR / 4, BAR / 2), "held": (BAR / 4, BAR / 2), "waited": (BAR + 1, 2)}
"""The top and the height of the marks that are lower than a bar."""


def gantt_svg(result: Result) -> str:
    return _Picture(result).svg()


def _text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{escape(printable(words))}</text>'


def _late_sign(x: float, y: float) -> str:
    return f'<path d="M{x:.1f} {y}h-8l8 8z" fill="{ALARM}"/>'


def _order_sign(x: float, y: float) -> str:
    return f'<path d="M{x:.1f} {y - 4}l4 4l-4 4l-4-4z" fill="{ORDER}"/>'


class _Picture:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._lanes = Lanes(result)
        self._show = result.shop.calendar.show
        names = [*result.shop.stage_of, *result.shop.resource_counts]
        self._letters = min(max(cell_len(printable(name)) for name in names), 28)
        self._left = MARGIN + 22 + max(self._letters, 6) * LETTER
        self._scale = (WIDTH - MARGIN - self._left) / max(self._lanes.end, 1)
        self._bottom = TOP + HEADING * (len(result.shop.stages) + bool(result.shop.resources)) + ROW * len(names)
        self._shown: set[str] = set()

    def svg(self) -> str:
        drawing = [*self._title(), *self._axis(), *self._rows(), *self._orders()]
        legend, height = self._legend()
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" role="img" '
            f'style="max-width:100%;height:auto" aria-label="Gantt chart" font-size="11" fill="{INK}" '
            'font-family="Inter,system-ui,Segoe UI,Helvetica,Arial,sans-serif">',
            _PATTERNS,
            f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>',
            *drawing,
            *legend,
            "</svg>\n",
        ]
        return "\n".join(parts)

    def _x(self, at: Time) -> float:
        return self._left + at * self._scale

    def _title(self) -> Iterator[str]:
        (label, value, remark), *others = headlines(self._result)
        yield _text(
            MARGIN, 28, f"{label} {value}" + (f", {remark}" if remark else ""), 'font-size="16" font-weight="600"'
        )
        yield _text(MARGIN, 46, "  ·  ".join(f"{label} {value}" for label, value, _ in others), f'fill="{FAINT}"')

    def _axis(self) -> Iterator[str]:
        for at, label in marks(self._result.shop.calendar, self._lanes.end, int((WIDTH - self._left) / LETTER)):
            x = self._x(at)
            anchor = "middle" if x + len(label) * LETTER / 2 < WIDTH else "end"
            yield f'<path d="M{x:.1f} {TOP - 6}V{self._bottom}" stroke="{RULE}"/>'
            yield _text(x, TOP - 12, label, f'fill="{FAINT}" text-anchor="{anchor}"')

    def _rows(self) -> Iterator[str]:
        y = TOP
        for stage, lanes in self._lanes.by_stage:
            yield from _heading(stage, y)
            y += HEADING
            for lane in lanes:
                yield from self._lane(lane, y + (ROW - BAR) // 2)
                y += ROW
        if self._lanes.resources:
            yield from _heading("Shared staff and tools", y)
        for place, resource in enumerate(self._lanes.resources):
            yield from self._resource(resource, y + HEADING + place * ROW + (ROW - BAR) // 2)

    def _ground(self, name: str, hours: OpenHours, y: int) -> Iterator[str]:
        yield _text(MARGIN + 14, y + 14, shortened(name, max(self._letters, 6)))
        for start, end in closed_spans(hours, 0, self._lanes.end):
            if (end - start) * self._scale >= 0.5:
                yield self._mark("closed", (start, end), y, "Closed")

    def _lane(self, lane: Lane, y: int) -> Iterator[str]:
        yield from self._ground(lane.machine, lane.hours, y)
        for bar in lane.bars:
            yield from self._bar(bar, y)
        for operation in lane.lost:
            yield self._mark("lost", (operation.start, operation.end), y, f"{operation.job}, lost")
        for span in lane.down:
            yield self._mark("down", span, y, f"{lane.machine} down")

    def _resource(self, lane: ResourceLane, y: int) -> Iterator[str]:
        """Filled as high as the share of its units that are in use."""
        yield from self._ground(lane.name, lane.hours, y)
        for span, used in lane.load:
            kind = "exhausted" if used >= lane.count else "used"
            height = max(2, BAR * min(used / lane.count, 1))
            self._shown.add(kind)
            yield self._box(span, (y + BAR - height, height), _LOOKS[kind], f"{lane.name}, {used} of {lane.count}")

    def _box(self, span: Span, top_and_height: tuple[float, float], look: str, title: str) -> str:
        x, width, (y, height) = self._x(span[0]), max((span[1] - span[0]) * self._scale, 0.3), top_and_height
        tip = escape(printable(f"{title}: {self._show(span[0])} to {self._show(span[1])}"))
        return f'<rect x="{x:.2f}" y="{y:g}" width="{width:.2f}" height="{height:g}" {look}><title>{tip}</title></rect>'

    def _mark(self, kind: str, span: Span, y: int, title: str) -> str:
        self._shown.add(kind)
        top, height = _HEIGHTS.get(kind, (0, BAR))
        return self._box(span, (y + top, height), _LOOKS[kind], title)

    def _bar(self, bar: Bar, y: int) -> Iterator[str]:
        operation, jobs = bar.operation, ", ".join(bar.jobs)
        start = bar.work if bar.ahead else operation.start
        left, right = self._x(start), self._x(operation.end)
        hue = HUES[self._lanes.colour(operation.job) % len(HUES)]
        look = _job_look(hue) if right - left >= 4 else f'fill="hsl({hue},70%,66%)"'
        if operation in self._lanes.planned:
            self._shown.add("planned")
            look += ' fill-opacity=".4" stroke-dasharray="3 2"'
        yield self._box((start, operation.end), (y, BAR), look, f"{jobs} on {operation.machine}")
        yield from self._marks(bar, jobs, y)
        if len(bar.jobs) > 1 and right - left >= 8:
            self._shown.add("batch")
            yield _batch_sign(left, y, right - left, BAR)
        yield from self._label(bar, y)
        if right - left >= 8 and not self._lanes.late.isdisjoint(bar.jobs):
            self._shown.add("late")
            yield _late_sign(right, y)
        if right - left >= 8 and not self._lanes.ordered.isdisjoint(bar.jobs):
            yield _order_sign(left + 4, y + 1)

    def _marks(self, bar: Bar, jobs: str, y: int) -> Iterator[str]:
        operation = bar.operation
        if operation.changeover:
            kind = "ahead" if bar.ahead else "changeover"
            yield self._mark(kind, (operation.start, bar.work), y, f"{_MEANINGS[kind]} for {jobs}")
        for pause in operation.pauses:
            yield self._mark("closed", pause, y, f"{jobs} paused")
        if bar.leaves > operation.end:
            yield self._mark("held", (operation.end, bar.leaves), y, f"{operation.machine} held by {jobs}")
        for job, span in bar.overdue_waits:
            yield self._mark("waited", span, y, f"{job} waited too long")

    def _label(self, bar: Bar, y: int) -> Iterator[str]:
        """In the longest stretch between pauses, if it fits there."""
        edges = [bar.work, *(max(at, bar.work) for pause in bar.operation.pauses for at in pause), bar.operation.end]
        start, end = max(zip(edges[::2], edges[1::2], strict=True), key=lambda span: span[1] - span[0])
        room = ((end - start) * self._scale - 4) / LETTER
        labels = [", ".join(bar.jobs)]
        if len(bar.jobs) > 1:
            labels += [f"{bar.jobs[0]} +{len(bar.jobs) - 1}", f"×{len(bar.jobs)}"]
        if label := next((each for each in labels if cell_len(printable(each)) <= room), None):
            yield _text(self._x((start + end) // 2), y + 14, label, 'text-anchor="middle" pointer-events="none"')

    def _orders(self) -> Iterator[str]:
        for order in self._lanes.orders:
            self._shown.add("order")
            tip = escape(describe(order, self._result.shop.calendar))
            yield f"<g><title>{tip}</title>{_order_sign(self._x(order.at), TOP - 3)}</g>"

    def _legend(self) -> tuple[list[str], int]:
        """The legend of what has been drawn, and the picture's height with it."""
        entries = [(kind, meaning) for kind, meaning in _MEANINGS.items() if kind in self._shown]
        families = self._lanes.family_colours()
        looks = dict(_LOOKS)
        if len(families) <= MOST_FAMILIES:
            looks |= {f"family {name}": _job_look(HUES[number % len(HUES)]) for name, number in families.items()}
            entries += [(f"family {name}", shortened(name, 24)) for name in families]
        parts: list[str] = []
        x, y = float(MARGIN), self._bottom + 16
        for kind, meaning in entries:
            width = 44 + cell_len(meaning) * 6
            if x + width > WIDTH:
                x, y = MARGIN, y + 20
            parts += _swatch(kind, looks.get(kind, ""), x, y), _text(x + 24, y + 10, meaning, f'fill="{FAINT}"')
            x += width
        return parts, y + 28


def _heading(title: str, y: int) -> Iterator[str]:
    yield f'<rect x="{MARGIN}" y="{y + 2}" width="{WIDTH - 2 * MARGIN}" height="{HEADING - 4}" fill="#f4f6f9"/>'
    yield _text(MARGIN + 6, y + 15, shortened(title, 120), 'font-weight="600"')


def _job_look(hue: int) -> str:
    return f'fill="hsl({hue},70%,86%)" rx="3" stroke="hsl({hue},45%,52%)" stroke-width=".8"'


def _batch_sign(x: float, y: int, width: float, height: int) -> str:
    """A second outline, inside that of the bar."""
    frame = f'x="{x + 2:.2f}" y="{y + 2}" width="{width - 4:.2f}" height="{height - 4}"'
    return f'<rect {frame} rx="2" fill="none" stroke="{FAINT}" stroke-width=".7" pointer-events="none"/>'


def _swatch(kind: str, look: str, x: float, y: int) -> str:
    if kind == "order":
        return _order_sign(x + 12, y + 6)
    if kind == "late":
        return _late_sign(x + 16, y + 2)
    if kind == "batch":
        return _batch_sign(x - 2, y - 2, 22, 16) + _batch_sign(x, y, 18, 12)
    height = _HEIGHTS[kind][1] * 0.7 if kind in _HEIGHTS else 12
    return f'<rect x="{x:.1f}" y="{y + 6 - height / 2:g}" width="18" height="{height:g}" {look}/>'
