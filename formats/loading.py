"""A scenario as programs hold it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from ..shop import scenario as model
from .exact_json import dumps
from .files import write_file
from .python_values import Number, PathLike, exact, path_of, plain
from .reading import read_scenario
from .scenario.scenario_json import scenario_from_json, scenario_to_json
from .tables.hints import Hints


class Scenario:
    """A shop, its jobs and its events, checked. Get one from `load`. `note` says how its file was read."""

    def __init__(self, scenario: model.Scenario, note: str = "") -> None:
        self._scenario = scenario
        self.note = note

    def to_dict(self) -> dict[str, Any]:
        """As in a scenario file."""
        return dict(plain(scenario_to_json(self._scenario)))

    def save(self, path: PathLike) -> None:
        write_file(Path(path), f"{dumps(scenario_to_json(self._scenario), indent=True)}\n".encode())

    def __repr__(self) -> str:
        it = self._scenario
        return f"<Scenario: {len(it.shop.stages)} stages, {len(it.jobs)} jobs, {len(it.events)} events>"


Source: TypeAlias = Scenario | PathLike | Sequence[PathLike] | Mapping[str, Any]


def load(
    source: Source,
    *,
    machines: str | int | Sequence[int] | None = None,
    sheet: str | int | None = None,
    changeover: str | Number | Sequence[Number] | None = None,
    columns: str | Sequence[str] = (),
    layout: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    start: str | None = None,
    unit: str | None = None,
    instance: str | int | None = None,
    changeover_ahead: bool = False,
    tables: str | Sequence[str] = (),
    times_for: str | None = None,
    shared_machines: str | None = None,
    same_step: str | None = None,
    mapping: PathLike | None = None,
    save_mapping: PathLike | None = None,
) -> Scenario:
    """Read a file of any kind, a list of tables that belong together, or a dict in the form of a scenario file.

    The keywords are the flags for tables.
    """
    if isinstance(source, Scenario):
        return source
    if isinstance(source, Mapping):
        return Scenario(scenario_from_json(exact(source, "the scenario")))
    files: Sequence[Any] = source if isinstance(source, list | tuple) and source else [source]
    first, *others = (path_of(file, "The scenario") for file in files)
    hints = Hints(
        machines=_as_typed(machines),
        sheet=_as_typed(sheet),
        changeover=_as_typed(changeover),
        columns=(columns,) if isinstance(columns, str) else tuple(columns),
        layout=layout,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        start=_as_typed(start),
        unit=unit,
        instance=_as_typed(instance),
        changeover_ahead=changeover_ahead,
        tables=(tables,) if isinstance(tables, str) else tuple(tables),
        times_for=times_for,
        shared_machines=shared_machines,
        same_step=same_step,
        mapping=None if mapping is None else path_of(mapping, "The mapping"),
        save_mapping=None if save_mapping is None else path_of(save_mapping, "The mapping"),
        more_files=tuple(others),
    )
    reading = read_scenario(first, hints)
    return Scenario(reading.scenario, reading.note)


def _as_typed(value: object) -> str | None:
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return None if value is None else str(value)


def model_of(source: Source) -> model.Scenario:
    return load(source)._scenario
