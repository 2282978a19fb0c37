"""Where each row of a table of operations is done: at which stage, and on which machines."""

from collections import Counter
from collections.abc import Sequence

from .....shop.errors import suggestion
from .....shop.model import Stage
from .....shop.validation import MAX_MACHINES, MAX_STAGES, require_at_most
from ....routes import machine_groups, stage_order
from ...files.grid import Wrapped, quoted, shown
from ...parsing.cells import Cells, Exact
from ...parsing.lists import names_in
from ...parsing.table import is_value
from ...words.names import Spellings, folded
from ...words.roles import ROLES
from ...words.values import EVERYTHING
from ..mapped_table import MappedTable


class Operations:
    """`rows_of` has each job's rows, by step if there are steps. `machines` leaves out a row that any machine can do.

    `written` are the rows' stages as the table names them, and `stages` as the shop will.
    """

    def __init__(self, source: MappedTable, cells: Cells) -> None:
        self.source, self.cells = source, cells
        self.steps = self._steps()
        self.rows_of = self._rows_by_job()
        self.written = self._spelled_alike("stage" if "stage" in source.of else "machine")
        self.stages = dict(self.written)
        self.machines = self._machines()

    def step_of(self, row: int) -> object:
        """What a job's rows have in common if they are one operation on different machines."""
        if "stage" in self.source.of:
            return self.steps.get(row), self.written.get(row)
        are_alternatives = self.source.mapping.same_step == "alternatives" and row in self.steps
        return self.steps.get(row), None if are_alternatives else self.written.get(row)

    def routes(self) -> dict[str, tuple[str, ...]]:
        first: dict[tuple[str, ...], str] = {}
        for job, rows in self.rows_of.items():
            first.setdefault(tuple(dict.fromkeys(self.stages[row] for row in rows if row in self.stages)), job)
        return {job: route for route, job in first.items()}

    def own_stages(self, remarks: list[str]) -> dict[str, tuple[str, ...] | int | None]:
        """The stages that the rows name, in order, each with its machines' names, their count or nothing."""
        self.machines = {row: names for row, names in self.machines.items() if row in self.stages}
        uses = Counter(name for _, name in {(self.stages[r], n) for r, names in self.machines.items() for n in names})
        shared = {self.stages[row] for row, names in self.machines.items() if any(uses[name] > 1 for name in names)}
        single: set[str] = set()
        if "stage" not in self.source.of:
            single = self._machines_become_stages(set(self.stages.values()))
            remarks.append("each machine is a stage")
        elif shared and self.source.mapping.shared_machines == "apart":
            self.machines = {r: tuple(f"{self.stages[r]}-{n}" for n in names) for r, names in self.machines.items()}
        elif shared:
            single = self._machines_become_stages(shared)
            again = next(name for name, count in uses.items() if count > 1)
            remarks.append(f"'{again}' is named at several stages, and is one machine, so its steps go by machine")
        named: dict[str, dict[str, None]] = {stage: {} for stage in self._order()}
        for row, listed in self.machines.items():
            named[self.stages[row]].update(dict.fromkeys(listed))
        for stage, names in named.items():
            require_at_most(len(names), MAX_MACHINES, "machines", f'{self.source.table.place}, stage "{stage}"')
        return {stage: 1 if stage in single else tuple(names) or None for stage, names in named.items()}

    def place_in(self, shop: Sequence[Stage], remarks: list[str]) -> None:
        """Gives each row's stage and machines the shop's names for them."""
        table, of, cells = self.source.table, self.source.of, self.cells
        listed, self.machines = self.machines, {}
        stage_of = {machine: stage.name for stage in shop for machine in stage.machines}
        known, machines, names = Spellings(s.name for s in shop), Spellings(stage_of), set(self.written.values())
        named = {name for each in listed.values() for name in each}
        are_known = bool(named) and all(machines.find(name) or known.find(name) for name in named)
        if "stage" not in of or (are_known and not any(map(known.find, names)) and len(listed) == len(self.written)):
            self.stages = {}
            for row, name in ((row, name) for row, each in listed.items() for name in each):
                if machine := machines.find(name):
                    self.machines[row] = (*self.machines.get(row, ()), machine)
                if not (stage := stage_of[machine] if machine else known.find(name)):
                    advice = suggestion(name, machines.names[:1000])
                    cells.fault(table, row, of["machine"], f"there is no machine {quoted(name)}. {advice}")
                elif self.stages.setdefault(row, stage) != stage:
                    cells.fault(table, row, of["machine"], "these machines are not all of one stage.")
            for row in self.written.keys() - listed.keys():
                cells.fault(table, row, of["machine"], "name a machine, or a stage.")
            return
        if len(names) == len(shop) and not any(map(known.find, names)):
            ours = dict(zip(self._order(), known.names, strict=True))
            remarks.append(f"stages matched by position ({', '.join(f'{a!r} as {b}' for a, b in ours.items())})")
            self.stages = {row: ours[name] for row, name in self.written.items()}
        else:
            self.stages = cells.known_names(table, of["stage"], known, "stage")
        at_stage = {stage.name: Spellings(stage.machines) for stage in shop}
        for row, name in ((row, name) for row, each in listed.items() for name in each):
            if stage := self.stages.get(row):
                if machine := at_stage[stage].find(name) or at_stage[stage].find(f"{stage}-{name}"):
                    self.machines[row] = (*self.machines.get(row, ()), machine)
                else:
                    advice = suggestion(name, at_stage[stage].names)
                    cells.fault(table, row, of["machine"], f'stage "{stage}" has no machine {quoted(name)}. {advice}')

    def _machines_become_stages(self, stages: set[str]) -> set[str]:
        """At these stages, machines that can stand in for one another make a stage. Returns those of one machine."""
        rows = [row for row, stage in self.stages.items() if stage in stages]
        at_stage: dict[str, dict[str, None]] = {stage: {} for stage in stages}
        for row in rows:
            at_stage[self.stages[row]].update(dict.fromkeys(self.machines.get(row, ())))
        able = {row: self.machines.get(row) or tuple(at_stage[self.stages[row]]) or (self.stages[row],) for row in rows}
        choices: dict[tuple[str, object], list[str]] = {}
        for job, its_rows in self.rows_of.items():
            for row in its_rows:
                if row in able:
                    choices.setdefault((job, self.step_of(row)), []).extend(able[row])
        group_of = {machine: group for group in machine_groups(choices.values()) for machine in group}
        single = set()
        for row, machines in able.items():
            group = group_of.get(machines[0], list(machines))
            self.stages[row], self.machines[row] = "/".join(group), machines
            if len(group) == 1 and "stage" not in self.source.of:
                single.add(group[0])
                del self.machines[row]
        return single

    def _order(self) -> list[str]:
        """Without steps, stages that are numbers go by number. Otherwise they go as the jobs pass them."""
        names, place = list(dict.fromkeys(self.stages.values())), self.source.table.place
        require_at_most(len(names), MAX_STAGES, "stages", place)
        stems = {name.rstrip("0123456789").strip() for name in names}
        if "stage" in self.source.of and not self.steps and len(stems) == 1 and _numbers_steps(stems.pop()):
            order = sorted(names, key=lambda name: (len(name), name))
            for rows in self.rows_of.values():
                rows.sort(key=lambda row: (len(name := self.stages.get(row, "")), name))
            return order
        advice = (
            "" if self.steps else ' If only the rows are out of order, sort them, or number them in a column "Step".'
        )
        return stage_order(self.routes(), place, advice)

    def _steps(self) -> dict[int, Exact]:
        """Steps that have names instead of numbers go in the order of their rows."""
        column, jobs = self.source.of.get("step"), self.source.of[self.source.key_noun].cells
        if column is None or any(map(is_value, column.cells.values())):
            return self.cells.amounts(self.source.table, column)
        first: dict[object, int] = {}
        return {row: first.setdefault((jobs.get(row), name), row) for row, name in column.cells.items()}

    def _spelled_alike(self, role: str) -> dict[int, str]:
        first: dict[str, str] = {}
        names = self.cells.names(self.source.table, self.source.of[role])
        return {row: first.setdefault(folded(name), name) for row, name in names.items()}

    def _machines(self) -> dict[int, tuple[str, ...]]:
        column = self.source.of.get("machine")
        texts = self.cells.names(self.source.table, column)
        if column:
            texts |= {row: cell for row, cell in column.cells.items() if row in texts and isinstance(cell, Wrapped)}
        first: dict[str, str] = {}
        return {
            row: tuple(first.setdefault(folded(name), name) for name in names_in(text) or (shown(text),))
            for row, text in texts.items()
            if not EVERYTHING.get(text)
        }

    def _rows_by_job(self) -> dict[str, list[int]]:
        """A row without a job belongs to the one above it."""
        table, column = self.source.table, self.source.of[self.source.key_noun]
        names = self._spelled_alike(self.source.key_noun)
        rows_of: dict[str, list[int]] = {}
        job = None
        for row in table.rows:
            if job := names.get(row, job):
                rows_of.setdefault(job, []).append(row)
            elif row not in column.cells or not names:
                self.cells.fault(table, row, column, "the job's id is missing.")
        for rows in rows_of.values():
            if all(row in self.steps for row in rows):
                rows.sort(key=self.steps.__getitem__)
        return rows_of


def _numbers_steps(stem: str) -> bool:
    """10, 20, 30 or "Stage 1", "Stage 2". Machines M1, M2 may stand in any order."""
    return not stem or ROLES.get(stem) in ("stage", "step")
