"""What an experiment found, as programs hold it. Times are in the scenarios' units."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.exact_json import dumps
from ..formats.files import write_file
from ..formats.loading import Scenario
from ..formats.python_values import Number, PathLike, number, plain
from ..formats.results import writing
from ..shop.errors import InputError
from .design import HIS, NO_REPLANNING, Contender
from .estimates import Difference, Estimate, difference, estimate, similarity
from .trials import Makespans

if TYPE_CHECKING:
    from ..formats.charts.comparison import Gap


@dataclass(frozen=True)
class Score:
    """One contender in one case. `makespans` has an entry for each instance. Only `breakdown` has a `similarity`."""

    strategy: str
    initial_strategy: str | None
    makespans: tuple[Number, ...]
    makespan: Estimate
    against_his: Difference
    against_no_replanning: Difference
    similarity: Estimate | None


@dataclass(frozen=True)
class Case:
    """One setting of an experiment's parameters. `scores` stand by the contender's name, the best mean first."""

    title: str
    scores: Mapping[str, Score]
    scenarios: tuple[Scenario, ...] = field(repr=False, compare=False)


@dataclass(frozen=True)
class Experiment:
    """In a notebook it shows its plot."""

    name: str
    instances: int
    seed: int
    seconds: float
    iterations: int | None
    cases: tuple[Case, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        cases = [
            {"title": case.title, "scores": {name: asdict(score) for name, score in case.scores.items()}}
            for case in self.cases
        ]
        return dict(plain({"format": 1, **vars(self), "cases": cases}))

    def save(self, path: PathLike) -> None:
        """As `--out` does: the plot as .svg, or the figures as .json."""
        file = Path(path)
        require_writable(file)
        text = self._repr_svg_() if file.suffix.lower() == ".svg" else f"{dumps(self.to_dict(), indent=True)}\n"
        write_file(file, text.encode())

    def _repr_svg_(self) -> str:
        from ..formats.charts.comparison import comparison_svg

        return comparison_svg(heading(self), {f"With {case.title}": gaps_to_his(case) for case in self.cases})


def require_writable(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".json"):
        raise InputError(f"{path}: an experiment is written as .svg (the plot) or .json (the figures).")
    writing.require_writable(path)


def heading(experiment: Experiment) -> str:
    from ..formats.charts.wording import counted

    words = f"{experiment.name.capitalize()}: {counted(experiment.instances, 'instance')}, seed {experiment.seed}"
    if "search" not in experiment.cases[0].scores:
        return words
    budget = counted(experiment.iterations, "step") if experiment.iterations else f"{experiment.seconds:g} s"
    return f"{words}, search with {budget} a plan"


def gaps_to_his(case: Case) -> list["Gap"]:
    from ..formats.charts.comparison import Gap

    percents = {name: score.against_his.percent for name, score in case.scores.items()}
    return [Gap(name, percent.mean, percent.margin) for name, percent in percents.items()]


def scores_of(outcomes: Mapping[Contender, Sequence[Makespans]], with_similarity: bool) -> dict[str, Score]:
    reached = {contender: tuple(number(each.reached) for each in runs) for contender, runs in outcomes.items()}
    scores = {}
    for contender in sorted(outcomes, key=lambda each: sum(reached[each])):
        makespans = reached[contender]
        similarities = [similarity(each.planned, each.reached) for each in outcomes[contender]]
        scores[contender.name] = Score(
            strategy=contender.strategy,
            initial_strategy=contender.initial_strategy,
            makespans=makespans,
            makespan=estimate(makespans),
            against_his=difference(makespans, reached[HIS]),
            against_no_replanning=difference(makespans, reached[NO_REPLANNING]),
            similarity=estimate(similarities) if with_similarity else None,
        )
    return scores
