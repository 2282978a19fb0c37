"""Time and memory to read a planner's table of 2,000 and of 20,000 rows, beside merely parsing its cells.

The peers are Python's csv module and openpyxl's read-only mode, which find no header and check no cell.
"""

import argparse
import csv
import io
import random
import time
import tracemalloc
import zipfile
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

import openpyxl

from flowshop.formats.reading import read_sources
from flowshop.formats.tables.hints import Hints
from flowshop.shop.errors import InputError

SIZES = (2_000, 20_000)
STAGES = ("Cut", "Bend", "Weld", "Coat", "Pack")
START = datetime(2027, 1, 4, 6)
HINTS = Hints(machines="3", start=str(START))

Rows = list[list[object]]


def job_rows(count: int) -> Rows:
    draw = random.Random(count)
    rows: Rows = [["Job", "Family", "Due", *STAGES]]
    for number in range(count):
        due = START + timedelta(hours=draw.randrange(count))
        rows.append([f"J{number}", f"F{draw.randrange(20)}", due, *(draw.randrange(10, 999) / 10 for _ in STAGES)])
    return rows


def operation_rows(count: int) -> Rows:
    jobs = job_rows(count // len(STAGES))[1:]
    operations = ([job[0], stage, time] for job in jobs for stage, time in zip(STAGES, job[3:], strict=True))
    return [["Job", "Stage", "Time"], *operations]


def as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def as_xlsx(rows: Rows) -> bytes:
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(data)
    return data.getvalue()


def joined_files(size: int) -> list[tuple[str, bytes]]:
    """Forty orders for each product, whose routing has five steps with a setup each."""
    products = size // 40
    orders = "".join(f"O{n},P{n % products},{1 + n % 90},{1000 + n}\n" for n in range(size))
    steps = "".join(f"P{p},{n},Cut {n},{5 + p % 30},{1 + (p + n) % 7}\n" for p in range(products) for n in range(5))
    return [
        ("orders.csv", f"Order,Product,Qty,Due\n{orders}".encode()),
        ("routings.csv", f"Product,Step,Operation,Setup time,Run time\n{steps}".encode()),
    ]


def parse_csv(data: bytes) -> object:
    return list(csv.reader(io.StringIO(data.decode())))


def parse_xlsx(data: bytes) -> object:
    return list(openpyxl.load_workbook(io.BytesIO(data), read_only=True).worksheets[0].values)


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The least CPU time of several runs."""
    runs = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        runs.append(time.process_time() - began)
    return min(runs)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 2**20


def refuse(data: bytes) -> None:
    with suppress(InputError):
        read_sources([("jobs.xlsx", data)], HINTS)
        raise SystemExit("A bad workbook was accepted.")


def bad_workbooks() -> dict[str, bytes]:
    sound = as_xlsx(job_rows(SIZES[0]))
    swollen = io.BytesIO(sound)
    with zipfile.ZipFile(swollen, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(60 << 20))
    return {"that is cut short": sound[: len(sound) // 2], "that unpacks to 60 MB": swollen.getvalue()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", help="not needed: the tables are generated")
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    print("| File | Rows | Seconds | Times the peer's | Peak MB | Growth in time | Growth in memory |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, rows, save, parse in (
        ("jobs.csv", job_rows, as_csv, parse_csv),
        ("operations.csv", operation_rows, as_csv, parse_csv),
        ("jobs.xlsx", job_rows, as_xlsx, parse_xlsx),
    ):
        smallest = None
        for size in SIZES:
            data = save(rows(size))
            read = partial(read_sources, [(name, data)], HINTS)
            ours, peer, memory = seconds(read, repeats), seconds(partial(parse, data), repeats), peak_megabytes(read)
            smallest = smallest or (ours, memory)
            growth = f"{ours / smallest[0]:.1f} | {memory / smallest[1]:.1f}"
            print(f"| {name} | {size:,} | {ours:.3f} | {ours / peer:.1f} | {memory:.1f} | {growth} |")
    smallest = None
    for size in SIZES:
        sources = joined_files(size)
        read = partial(read_sources, sources, HINTS)
        peer = sum(seconds(partial(parse_csv, data), repeats) for _, data in sources)
        ours, memory = seconds(read, repeats), peak_megabytes(read)
        smallest = smallest or (ours, memory)
        growth = f"{ours / smallest[0]:.1f} | {memory / smallest[1]:.1f}"
        print(
            f"| orders and {size // 40} routings | {size:,} | {ours:.3f} | {ours / peer:.1f} | {memory:.1f} |"
            f" {growth} |"
        )
    print()
    for fault, data in bad_workbooks().items():
        print(f"A workbook {fault} is refused in {1000 * seconds(partial(refuse, data), repeats):.1f} ms.")


if __name__ == "__main__":
    main()
