"""An agent's decisions: the stock ones, or a user's policy with its answers checked."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cmp_to_key
from math import inf
from numbers import Rational, Real
from traceback import extract_tb
from typing import Any, TypeVar

from ....scheduling.strategies.custom import job_view
from ....shop.errors import RunError
from ....shop.situation import JobState, MachineState
from ....shop.ticks import UNIT, Time
from ....shop.validation import MAX_HORIZON
from ...messages.negotiation import Exact, Number, Offer, Request, number_of
from .interface import JobPolicy, MachinePolicy, MachineView, OfferView, RequestView

T = TypeVar("T")


class _Decider:
    def __init__(self, policy: object, owner: str) -> None:
        self._policy, self._owner = policy, owner

    def by_rank(self, ranked: Sequence[tuple[Any, int, T]]) -> list[T]:
        """Sorts (rank, tie-break, item), and gives the items."""
        key = cmp_to_key(self._compare) if self._policy is not None else lambda each: each[:2]
        return [item for _, _, item in sorted(ranked, key=key)]

    def _compare(self, first: tuple[Any, int, object], second: tuple[Any, int, object]) -> int:
        try:
            return -1 if first[:2] < second[:2] else 1
        except Exception:
            raise self._fault(f"gave the ranks {first[0]!r} and {second[0]!r}, which cannot be compared.") from None

    def _overrides(self, method: str, base: type) -> bool:
        own = getattr(self._policy, method, None)
        return own is not None and getattr(own, "__func__", own) is not getattr(base, method)

    def _ask(self, method: str, *arguments: object) -> Any:
        try:
            return getattr(self._policy, method)(*arguments)
        except (Exception, SystemExit) as error:
            frame = extract_tb(error.__traceback__)[-1]
            cause = f"{type(error).__name__}: {error} ({frame.filename}, line {frame.lineno})"
            raise self._fault(f"failed in {method}() with {cause}") from error

    def _rank(self, *arguments: object) -> Any:
        rank = self._ask("rank", *arguments)
        if rank is not None and not _is_ordered(rank):
            raise self._fault(f"gave the rank {rank!r:.80}. rank() must return a number, a tuple of them, or None.")
        return rank

    def _fault(self, text: str) -> RunError:
        return RunError(f"The policy {type(self._policy).__name__} of {self._owner} {text}")


class MachineDecider(_Decider):
    """`is_choosy` says that the machine may prefer a job of lower priority, so it must hear from all that wait."""

    def __init__(self, machine: str, policy: MachinePolicy | None) -> None:
        super().__init__(policy, f"machine {machine}")
        self.is_choosy = self._overrides("rank", MachinePolicy)
        self._has_own_time = self._overrides("time", MachinePolicy)

    def rank(self, machine: MachineState, request: Request, time: Time) -> Any:
        """None refuses. `time` is the scenario's."""
        return self._rank(*_views(machine, request, time)) if self.is_choosy else number_of(request.priority)

    def time(self, machine: MachineState, request: Request, time: Time) -> Time:
        if not self._has_own_time:
            return time
        answer = self._ask("time", *_views(machine, request, time))
        units = _exact(answer)
        if units is None or not 0 < units <= MAX_HORIZON // UNIT:
            raise self._fault(
                f"gave the time {answer!r:.80} for job {request.job.job.id}. "
                f"time() must return a number above 0, and at most {MAX_HORIZON // UNIT:,}."
            )
        return max(1, round(units * UNIT))


class JobDecider(_Decider):
    """`is_choosy` says that the job has priorities or preferences of its own."""

    def __init__(self, job: str, policy: JobPolicy | None) -> None:
        super().__init__(policy, f"job {job}")
        self._has_own_priority = self._overrides("priority", JobPolicy)
        self._has_own_rank = self._overrides("rank", JobPolicy)
        self.is_choosy = self._has_own_priority or self._has_own_rank

    def priorities(self, job: JobState, given: tuple[int, ...]) -> tuple[Exact, ...]:
        """The policy is asked only about the stages that the job has yet to finish."""
        if not self._has_own_priority:
            return given
        view, priorities = job_view(job), list[Exact](given)
        for stage in range(job.stage, len(given)):
            if job.job.times[stage]:
                answer = self._ask("priority", view, stage, given[stage])
                if (number := _exact(answer)) is None:
                    raise self._fault(f"gave the priority {answer!r:.80}. priority() must return a number.")
                priorities[stage] = number if isinstance(number, int) and abs(number) < 2**63 else str(number)
        return tuple(priorities)

    def choices(self, job: JobState, offers: Sequence[Offer]) -> list[Offer]:
        """The machines that the job will ask, in that order."""
        if not self._has_own_rank:
            return sorted(offers, key=lambda offer: (offer.end, offer.release, offer.place))
        view = job_view(job)
        ranks = (self._rank(view, OfferView(o.machine, _units(o.end), _units(o.release), o.place)) for o in offers)
        return self.by_rank([(rank, o.place, o) for rank, o in zip(ranks, offers, strict=True) if rank is not None])


def _views(machine: MachineState, request: Request, time: Time) -> tuple[MachineView, RequestView]:
    return (
        MachineView(machine.name, machine.family, _units(request.now)),
        RequestView(job_view(request.job), number_of(request.priority), _units(time)),
    )


def _units(ticks: Time) -> Fraction:
    return Fraction(ticks, UNIT)


def _exact(value: object) -> Number | None:
    """None if the value is no number. A float counts as the decimal that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not _is_ordered(value):
        return None
    if value in (inf, -inf):
        return float(value)
    number = (
        Fraction(int(value.numerator), int(value.denominator)) if isinstance(value, Rational) else Fraction(str(value))
    )
    return number.numerator if number.denominator == 1 else number


def _is_ordered(value: Any) -> bool:
    """Whether it can be sorted. NaN cannot, nor can a set, which is ordered only in part."""
    if isinstance(value, tuple | list):
        return all(each is None or _is_ordered(each) for each in value)
    try:
        return not isinstance(value, set | frozenset) and bool(value == value) and not value < value
    except Exception:
        return False
