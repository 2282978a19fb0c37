"""The workbook that `flowshop init` writes: a small shop that plans as it is, to be overwritten with one's own."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from .writer import Line, Value, WorkbookWriter

_ADVICE = {
    "This workbook": "Overwrite the examples with your own shop, save, and run: flowshop plan FILE --out plan.xlsx",
    "Settings": "The start; the unit of plain numbers; makespan, tardiness or flow-time; a zone like Europe/Berlin.",
    "Stages": "In the order that jobs pass them. Machines is a count, or names with commas between.",
    "  Changeover": "The time to go from one family to another at this stage.",
    "  Transfer": "The least time from the end of a job's previous operation to its start here.",
    "  Resumable": "yes, if an operation may pause over closed time. Otherwise it must fit into a shift.",
    "  Buffer": "How many jobs may wait for this stage off a machine. Empty means any number.",
    "  Max wait": "The longest that a job may wait for this stage. 0 means that it must not wait.",
    "  Batch": "How many jobs of one family a machine takes together, counted by their Size.",
    "  Needs": "Resources that each operation holds, with commas between. Changeover needs are for that alone.",
    "  Changeover ahead": "yes, if a machine may change over before its next job is ready.",
    "Jobs": "A column for each stage, headed by its name. Leave a cell empty where a job skips the stage.",
    "  Quantity": "With a quantity, the times are for one piece.",
    "  Due": "A date without a time means the end of that day. Weight says how much lateness counts.",
    "Shifts": "Weekly working hours. With none, every hour is worked. Name a machine, stage or resource for its own.",
    "The other sheets": "Optional. A row that begins with # is only an example: write yours without the #.",
    "Machines": "Where one machine differs: its speed (0.8 is slower), its family at the start, its changeover.",
    "Changeovers": "Exceptions to a stage's or a machine's changeover, from one family to another.",
    "Holidays": "Days on which the whole shop is closed.",
    "Closures": "Planned stops of a machine, of a stage, or with neither named, of the whole shop. Every repeats one.",
    "Overtime": "Extra hours, whatever shifts and holidays say. A closure wins over them.",
    "Resources": "Staff or tools that machines share, and how many there are.",
    "Needs": "A resource that one job needs at one stage.",
    "Pins": "The jobs that a machine does next, in this order.",
    "Work in progress": "What is on a machine when the plan begins. The job's earlier stages count as done.",
    "Times by machine": "Where machines differ. At that stage, the job can use only the machines listed for it.",
}


def template(today: date | None = None) -> bytes:
    """The example's dates lie in the week after `today`."""
    today = today or date.today()
    monday = today + timedelta(days=7 - today.weekday())

    def day(ahead: int) -> date:
        return monday + timedelta(days=ahead)

    def at(ahead: int, hour: int) -> datetime:
        return datetime.combine(day(ahead), time(hour))

    writer = WorkbookWriter()

    def add(title: str, header: str, *rows: Sequence[Value], is_form: bool = False) -> None:
        headers = header.split(", ")
        filled = ([*row, *[None] * (len(headers) - len(row))] for row in rows)
        lines = [Line(row, "faint" if str(row[0]).startswith("#") else None) for row in filled]
        writer.add(title, headers, lines, is_form)

    add("Read me", "Where, What to write", *_ADVICE.items(), is_form=True)
    add(
        "Settings",
        "Setting, Value",
        ["Start", at(0, 6)],
        ["Unit", "minute"],
        ["Objective", "makespan"],
        ["Zone"],
        is_form=True,
    )
    add(
        "Stages",
        "Stage, Machines, Changeover, Transfer, Resumable, Buffer, Max wait, Batch, Needs, Changeover "
        "needs, Changeover ahead",
        ["Cut", 2, None, None, "no"],
        ["Paint", "Booth A, Booth B", 20, 10, "no"],
        ["Pack", 1, None, None, "yes"],
    )
    add(
        "Jobs",
        "Job, Family, Quantity, Release, Due, Weight, Cut, Paint, Pack, Notes, Size",
        ["J1", "red", 10, None, at(0, 14), 1, 6, 9, 2, None],
        ["J2", "white", 25, None, day(0), 2, 4, 5, 1, "counts double if late"],
        ["J3", "red", 8, None, day(1), 1, 12, 10, 3, None],
        ["J4", None, 40, at(0, 9), day(1), 1, 3, None, 1, "not painted"],
        ["J5", "white", 15, None, day(1), 1, 8, 7, 2, None],
    )
    add(
        "Shifts",
        "Days, From, To, Machine, Stage, Resource",
        ["Mon-Fri", time(6), time(14)],
        ["Mon-Thu", time(14), time(22)],
    )
    add(
        "Machines",
        "Machine, Speed, Current family, Changeover, Changeover needs, Changeover ahead",
        ["# Booth B", Decimal("0.8"), "white"],
    )
    add("Changeovers", "Stage, From, To, Time, Machine", ["# Paint", "red", "white", 45])
    add("Holidays", "Date, Notes", [f"# {day(4)}", "works outing"])
    add(
        "Closures",
        "Machine, Stage, From, To, Notes, Every",
        ["# Booth A", None, at(0, 12), at(0, 13), "new filters", "weekly"],
    )
    add("Overtime", "Machine, Stage, From, To, Notes, Every", ["# Booth B", None, at(5, 6), at(5, 12)])
    add("Resources", "Resource, Count", ["# Setter", 1])
    add("Needs", "Job, Stage, Resource", ["# J2", "Paint", "Setter"])
    add("Pins", "Machine, Jobs", ["# Cut-2", "J3, J5"])
    add("Work in progress", "Job, Machine, Remaining", ["# J1", "Cut-1", 25])
    add("Times by machine", "Job, Machine, Time", ["# J3", "Booth A", 10], ["# J3", "Booth B", 14])
    return writer.finish()
