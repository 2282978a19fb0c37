"""A result's Gantt chart as one SVG image, with no script and no style sheet that could leak into a notebook."""

from collections.abc import Iterator
from html import escape

from rich.cells import cell_len

from ...shop.hours import Span
from ...shop.schedule import Operation, Result
from ...shop.ticks import Time
from .axis import marks
from .closed_time import closed_spans
from .figures import headlines
from .lanes import Lane, Lanes, changeover_end
from .wording import describe, printable, shortened

WIDTH, MARGIN, TOP = 1200, 20, 84
ROW, BAR, HEADING = 26, 20, 22
LETTER = 7.2
"""No narrow letter of the usual sans-serif fonts is much wider than this at 11 pixels."""

MOST_WEEKS = 100
"""Over a longer time, the gaps between shifts are too thin to see."""

INK, FAINT, RULE, ALARM, ORDER = "#1a2233", "#5b667a", "#e3e7ee", "#c62f3b", "#7a3fd1"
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
</defs>"""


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
        self._letters = min(max(cell_len(printable(machine)) for machine in result.shop.stage_of), 28)
        self._left = MARGIN + 22 + max(self._letters, 6) * LETTER
        self._scale = (WIDTH - MARGIN - self._left) / max(self._lanes.end, 1)
        self._bottom = TOP + HEADING * len(result.shop.stages) + ROW * len(result.shop.stage_of)
        self._shown: set[str] = set()

    def svg(self) -> str:
        height = self._bottom + 44
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" role="img" '
            f'style="max-width:100%;height:auto" aria-label="Gantt chart" font-size="11" fill="{INK}" '
            'font-family="Inter,system-ui,Segoe UI,Helvetica,Arial,sans-serif">',
            _PATTERNS,
            f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>',
            *self._title(),
            *self._axis(),
            *self._stages(),
            *self._orders(),
            *self._legend(),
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

    def _stages(self) -> Iterator[str]:
        y = TOP
        for stage, lanes in self._lanes.by_stage:
            yield f'<rect x="{MARGIN}" y="{y + 2}" width="{WIDTH - 2 * MARGIN}" height="{HEADING - 4}" fill="#f4f6f9"/>'
            yield _text(MARGIN + 6, y + 15, shortened(stage, 120), 'font-weight="600"')
            y += HEADING
            for lane in lanes:
                yield from self._lane(lane, y + (ROW - BAR) // 2)
                y += ROW

    def _lane(self, lane: Lane, y: int) -> Iterator[str]:
        yield _text(MARGIN + 14, y + 14, shortened(lane.machine, max(self._letters, 6)))
        if not lane.hours.weekly or self._lanes.end < MOST_WEEKS * lane.hours.week:
            for span in closed_spans(lane.hours, self._lanes.end):
                yield self._patterned("closed", span, y, "Closed")
        for operation in lane.operations:
            yield from self._bar(operation, y)
        for operation in lane.lost:
            yield self._patterned("lost", (operation.start, operation.end), y, f"{operation.job}, lost")
        for span in lane.down:
            yield self._patterned("down", span, y, f"{lane.machine} down")

    def _box(self, span: Span, y: int, attributes: str, title: str) -> str:
        x, width = self._x(span[0]), max((span[1] - span[0]) * self._scale, 0.3)
        tip = escape(printable(f"{title}: {self._show(span[0])} to {self._show(span[1])}"))
        return f'<rect x="{x:.2f}" y="{y}" width="{width:.2f}" height="{BAR}" {attributes}><title>{tip}</title></rect>'

    def _patterned(self, kind: str, span: Span, y: int, title: str) -> str:
        self._shown.add(kind)
        return self._box(span, y, f'fill="url(#flowshop-{kind})"', title)

    def _bar(self, operation: Operation, y: int) -> Iterator[str]:
        job, work, right = operation.job, changeover_end(operation), self._x(operation.end)
        width = right - self._x(operation.start)
        hue = HUES[self._lanes.tint(job, len(HUES))]
        look = f'fill="hsl({hue},70%,{86 if width >= 4 else 66}%)"'
        if width >= 4:
            look += f' rx="3" stroke="hsl({hue},45%,52%)" stroke-width=".8"'
        if operation in self._lanes.planned:
            self._shown.add("planned")
            look += ' fill-opacity=".4" stroke-dasharray="3 2"'
        yield self._box((operation.start, operation.end), y, look, f"{job} on {operation.machine}")
        if operation.changeover:
            yield self._patterned("changeover", (operation.start, work), y, f"Changeover for {job}")
        for pause in operation.pauses:
            yield self._patterned("closed", pause, y, f"{job} paused")
        yield from self._label(operation, work, y)
        if job in self._lanes.late and width >= 8:
            self._shown.add("late")
            yield _late_sign(right, y)
        if job in self._lanes.ordered and width >= 8:
            yield _order_sign(self._x(operation.start) + 4, y + 1)

    def _label(self, operation: Operation, work: Time, y: int) -> Iterator[str]:
        """In the longest stretch between pauses, if it fits there."""
        edges = [work, *(max(at, work) for pause in operation.pauses for at in pause), operation.end]
        start, end = max(zip(edges[::2], edges[1::2], strict=True), key=lambda span: span[1] - span[0])
        if cell_len(printable(operation.job)) * LETTER + 4 <= (end - start) * self._scale:
            yield _text(
                self._x((start + end) // 2), y + 14, operation.job, 'text-anchor="middle" pointer-events="none"'
            )

    def _orders(self) -> Iterator[str]:
        for order in self._lanes.orders:
            self._shown.add("order")
            tip = escape(describe(order, self._result.shop.calendar))
            yield f"<g><title>{tip}</title>{_order_sign(self._x(order.at), TOP - 3)}</g>"

    def _legend(self) -> Iterator[str]:
        x, y = float(MARGIN), self._bottom + 16
        meanings = {
            "planned": "Planned",
            "changeover": "Changeover",
            "closed": "Closed or paused",
            "down": "Down",
            "lost": "Lost work",
            "order": "New order",
            "late": "Late job",
        }
        for kind, meaning in meanings.items():
            if kind in self._shown:
                yield _swatch(kind, x, y)
                yield _text(x + 24, y + 10, meaning, f'fill="{FAINT}"')
                x += 44 + len(meaning) * 6


def _swatch(kind: str, x: float, y: int) -> str:
    if kind == "order":
        return _order_sign(x + 12, y + 6)
    if kind == "late":
        return _late_sign(x + 16, y + 2)
    look = (
        f'fill="none" stroke="{FAINT}" stroke-dasharray="3 2"' if kind == "planned" else f'fill="url(#flowshop-{kind})"'
    )
    return f'<rect x="{x:.1f}" y="{y}" width="18" height="12" rx="2" {look}/>'
