"""A script that reads a workbook from standard input, and writes its sheets to standard output, pickled.

Each sheet is whether it is visible, its filled cells by row and column, and its merged spans. The one argument is how
many cells are worth reading. See `other_workbooks`.
"""

import io
import pickle
import sys
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....system.memory import limit_memory

_MOST_BYTES = 2 << 30


def _sheets(book: CalamineWorkbook, most_cells: int) -> Iterator[tuple[str, Any]]:
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        top, left = sheet.start or (0, 0)
        rows, filled = {}, 0
        for number, values in enumerate(sheet.to_python(), top + 1):
            if filled <= most_cells and (row := {at: each for at, each in enumerate(values, left + 1) if each != ""}):
                rows[number] = row
                filled += len(row)
        merged = [(column + 1, first + 1, last + 1) for (first, column), (last, _) in sheet.merged_cell_ranges or ()]
        yield about.name, (about.visible == SheetVisibleEnum.Visible, rows, merged)


if __name__ == "__main__":
    limit_memory(_MOST_BYTES)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    pickle.dump(list(_sheets(workbook, int(sys.argv[1]))), sys.stdout.buffer)
