"""How far each strategy's makespan is from that of HIS, with its confidence interval: as SVG, and for the terminal."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from .svg import ALARM, FAINT, INK, LETTER, MARGIN, RULE, _text
from .wording import shortened

CAPTION = "Makespan against his, in percent, with 95% confidence intervals. Left is better."

_PANEL, _TOP, _ROW, _HEADING, _AXIS = 560, 66, 22, 30, 34
_FIGURES = 76
_TITLE_LETTER = 8.5
_LONGEST_NAME = 24
_BETTER = "#12805c"


@dataclass(frozen=True)
class Gap:
    """In percent. With no `margin` there is no interval."""

    name: str
    mean: float
    margin: float | None

    @property
    def low(self) -> float:
        return self.mean - (self.margin or 0)

    @property
    def high(self) -> float:
        return self.mean + (self.margin or 0)

    @property
    def verdict(self) -> str:
        """Only an interval that is clear of 0 shows a difference."""
        if self.margin is None or self.low <= 0 <= self.high:
            return "open"
        return "better" if self.high < 0 else "worse"


def with_margin(mean: float, margin: float | None, sign: str = "") -> str:
    return f"{mean:{sign}z.1f}" + ("" if margin is None else f" ±{margin:.1f}")


class _Scale:
    """From percentages to places between 0 and `length`. It ends on round marks, of which 0 is one."""

    def __init__(self, gaps: Sequence[Gap], length: float, most_steps: int) -> None:
        low, high = min(0, *(gap.low for gap in gaps)), max(1, *(gap.high for gap in gaps))
        rough = (high - low) / most_steps
        steps = (digit * 10.0 ** math.floor(math.log10(rough)) for digit in (1, 2, 5, 10))
        step = next(each for each in steps if each >= rough)
        self.marks = [each * step for each in range(math.floor(low / step), math.ceil(high / step) + 1)]
        self._length = length

    def place(self, percent: float) -> float:
        return (percent - self.marks[0]) / (self.marks[-1] - self.marks[0]) * self._length


def _label(mark: float) -> str:
    return f"{mark:+g}%" if mark else "0"


def _name_cells(gaps: Iterable[Gap]) -> int:
    return max(cell_len(shortened(gap.name, _LONGEST_NAME)) for gap in gaps)


def comparison_svg(title: str, panels: Mapping[str, Sequence[Gap]]) -> str:
    """A panel for each case, two abreast, all on one scale."""
    gaps = [gap for panel in panels.values() for gap in panel]
    left = _name_cells(gaps) * LETTER + 8
    scale = _Scale(gaps, _PANEL - left - _FIGURES - MARGIN, 6)
    columns = min(len(panels), 2)
    panel_height = _HEADING + _ROW * max(map(len, panels.values())) + _AXIS
    width = MARGIN + max(columns * (_PANEL + MARGIN), math.ceil(len(title) * _TITLE_LETTER))
    height = _TOP + math.ceil(len(panels) / columns) * panel_height
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" role="img" '
        f'style="max-width:100%;height:auto" aria-label="{CAPTION}" font-size="12" fill="{INK}" '
        'font-family="Inter,system-ui,Segoe UI,Helvetica,Arial,sans-serif">',
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        _text(MARGIN, 28, title, 'font-size="14" font-weight="600"'),
        _text(MARGIN, 47, CAPTION, f'fill="{FAINT}"'),
    ]
    for index, (heading, panel) in enumerate(panels.items()):
        row, column = divmod(index, columns)
        corner = f"{MARGIN + column * (_PANEL + MARGIN)} {_TOP + row * panel_height}"
        parts += [f'<g transform="translate({corner})">', *_panel(heading, panel, scale, left), "</g>"]
    return "\n".join([*parts, "</svg>\n"])


def _panel(heading: str, gaps: Sequence[Gap], scale: _Scale, left: float) -> Iterator[str]:
    bottom = _HEADING + _ROW * len(gaps)
    yield f'<rect width="{_PANEL}" height="22" fill="#f4f6f9"/>'
    yield _text(6, 15, heading, 'font-weight="600"')
    for mark in scale.marks:
        x = left + scale.place(mark)
        yield f'<path d="M{x:.1f} {_HEADING - 2}V{bottom}" stroke="{RULE if mark else FAINT}"/>'
        yield _text(x, bottom + 14, _label(mark), f'fill="{FAINT}" font-size="11" text-anchor="middle"')
    for row, gap in enumerate(gaps):
        y = _HEADING + _ROW * row + _ROW // 2
        colour = {"better": _BETTER, "worse": ALARM, "open": FAINT}[gap.verdict]
        low, mean, high = (left + scale.place(percent) for percent in (gap.low, gap.mean, gap.high))
        yield _text(6, y + 4, shortened(gap.name, _LONGEST_NAME))
        if gap.margin:
            whiskers = f"M{low:.1f} {y - 4}v8m0 -4H{high:.1f}m0 -4v8"
            yield f'<path d="{whiskers}" fill="none" stroke="{colour}" stroke-width="1.5"/>'
        yield f'<circle cx="{mean:.1f}" cy="{y}" r="3.5" fill="{colour}"/>'
        yield _text(_PANEL - 6, y + 4, with_margin(gap.mean, gap.margin, "+"), f'fill="{FAINT}" text-anchor="end"')


def comparison_text(gaps: Sequence[Gap], width: int) -> Text:
    """One case, in lines of at most `width` cells."""
    names = _name_cells(gaps)
    length = max(min(width, 100) - names - 8, 12)
    scale = _Scale(gaps, length, max(length // 10, 1))
    lines = []
    for gap in gaps:
        low, zero, mean, high = (round(scale.place(percent)) for percent in (gap.low, 0, gap.mean, gap.high))
        cells = [" "] * (length + 1)
        cells[low : high + 1] = "─" * (high + 1 - low)
        cells[zero] = "┼" if low <= zero <= high else "│"
        cells[mean] = "●"
        line = Text("".join(cells).rstrip())
        line.stylize({"better": "green", "worse": "red", "open": "none"}[gap.verdict], low, high + 1)
        lines.append(Text.assemble(set_cell_size(shortened(gap.name, _LONGEST_NAME), names + 4), line))
    axis = ""
    for mark in scale.marks:
        start = names + 4 + round(scale.place(mark)) - len(_label(mark)) // 2
        if start > len(axis):
            axis = axis.ljust(start) + _label(mark)
    return Text("\n", no_wrap=True).join([*lines, Text(axis, "dim")])
