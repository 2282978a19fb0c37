"""The manager's notes of what jobs and machines have said to each other, made from their reports."""

from collections.abc import Iterable, Iterator

from ....shop.schedule import Operation
from ....shop.situation import JobState
from ....shop.ticks import Time
from ...messages.negotiation import Number, Outcome
from ...messages.trace import rejection_words
from ...state.views import Exchange, Fact, Lost


def exchanges_of(now: Time, job: JobState, inviter: str, priority: Number, outcome: Outcome) -> Iterator[Exchange]:
    """One job's part in one negotiation."""
    id, shown = job.job.id, _shown(priority)
    if job.ready != now:
        yield Exchange(now, "cfp", id, inviter)
    for each in outcome.rejections:
        if each.why != "avoided":
            preferred = each.other if each.why in ("outranked", "left out") else None
            yield Exchange(now, "request", id, each.machine, shown)
            yield Exchange(now, "reject", id, each.machine, None, preferred, rejection_words(each.why, each.other))
    if outcome.operation:
        yield Exchange(now, "request", id, outcome.operation.machine, shown)
        yield Exchange(now, "accept", id, outcome.operation.machine)


def _shown(priority: Number) -> float:
    """As a number that JSON can hold."""
    limited = max(-1e300, min(1e300, priority))
    return limited if isinstance(limited, int) else float(limited)


def endings_of(facts: Iterable[Fact]) -> Iterator[Exchange]:
    for fact in facts:
        if isinstance(fact, Operation):
            yield Exchange(fact.end, "inform", fact.job, fact.machine)
        elif isinstance(fact, Lost):
            yield Exchange(fact.operation.end, "failure", fact.operation.job, fact.operation.machine)
