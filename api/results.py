"""A result as programs hold it. Times are in the scenario's units."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..formats.python_values import Number, PathLike, number, plain
from ..formats.results.result_json import result_to_json
from ..formats.results.writing import write_result
from ..shop import schedule as model


@dataclass(frozen=True)
class Operation:
    job: str
    stage: str
    machine: str
    start: Number
    end: Number
    changeover: Number
    pauses: tuple[tuple[Number, Number], ...]


@dataclass(frozen=True)
class Replan:
    at: Number
    causes: tuple[str, ...]
    strategy: str
    planned_makespan: Number
    seconds: float
    moved: int
    optimal: bool


class Result:
    """What a shop did. In a notebook it shows its Gantt chart. `blocked` jobs found no machine to go on with."""

    def __init__(self, result: model.Result) -> None:
        self._result = result
        self.strategy = result.strategy
        self.makespan = number(result.makespan)
        self.lower_bound = number(result.lower_bound)
        self.tardiness = number(result.tardiness)
        self.flow_time = number(result.flow_time)
        self.messages = result.messages
        self.blocked = result.blocked
        self.notes = result.notes

    @cached_property
    def operations(self) -> tuple[Operation, ...]:
        return tuple(map(self._operation, self._result.operations))

    @cached_property
    def interrupted(self) -> tuple[Operation, ...]:
        return tuple(map(self._operation, self._result.interrupted))

    @cached_property
    def replans(self) -> tuple[Replan, ...]:
        return tuple(
            Replan(number(it.at), it.causes, it.strategy, number(it.planned_makespan), it.seconds, it.moved, it.optimal)
            for it in self._result.replans
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dict(plain(result_to_json(self._result)))

    def save(self, path: PathLike) -> None:
        """As `--out` does: .json, .csv, .xlsx, .html or .svg."""
        write_result(self._result, Path(path))

    def _operation(self, it: model.Operation) -> Operation:
        stage, pauses = self._result.shop.stages[it.stage], tuple((number(a), number(b)) for a, b in it.pauses)
        return Operation(
            it.job, stage.name, it.machine, number(it.start), number(it.end), number(it.changeover), pauses
        )

    def _repr_svg_(self) -> str:
        from ..formats.charts.svg import gantt_svg

        return gantt_svg(self._result)

    def __repr__(self) -> str:
        return f"<Result of {self.strategy}: makespan {self.makespan}, {len(self._result.operations)} operations>"
