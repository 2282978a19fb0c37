"""The conversation in words: one line for each message."""

from collections.abc import Sequence

from ...shop.dispatch import changeover_end
from ...shop.errors import some_of
from ...shop.model import Shop
from ...shop.schedule import Operation
from ...shop.ticks import NEVER, Time
from . import hosting as h
from . import negotiation as n
from . import operator as o
from . import planning as p
from .addresses import kind_of, own_machine_address
from .content import Content, NotUnderstood
from .envelope import Message


def rejection_words(why: n.Why, other: str | None) -> str:
    """What a machine's reject says."""
    return {
        "outranked": f"it prefers {other}",
        "refused": "its policy refuses the job",
        "avoided": "the job's policy does not ask it",
        "closed": "its own time for the job does not fit its open hours",
        "lacking": f"it lacks the {other}",
        "left out": f"the job cannot go along with {other or 'the batch'}",
    }[why]


def _by_stage(values: Sequence[object]) -> str:
    return ", ".join(map(str, values if len(set(values)) > 1 else values[:1]))


class Tracer:
    """It learns who stands behind each address from the orders to hosts, so it must be shown every message."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._names = {own_machine_address(machine): machine for machine in shop.stage_of}

    def line(self, sender: str, receiver: str, message: Message) -> str:
        content = message.content
        for spec in content.start if isinstance(content, h.Assign) else ():
            self._names[spec.address] = spec.name
        at, tag = self._shop.calendar.show(message.instant), str(content.__struct_config__.tag)
        kind = tag if tag == content.performative else f"{tag} ({content.performative})"
        return f"{at:>8}  {self._name(sender)} -> {self._name(receiver)}  {kind}  {self._gist(content)}".rstrip()

    def _name(self, address: str) -> str:
        return self._names.get(address) or kind_of(address)

    def _span(self, operation: Operation) -> str:
        show = self._shop.calendar.show
        return f"{operation.job} on {operation.machine}, {show(operation.start)} to {show(operation.end)}"

    def _gist(self, content: Content) -> str:
        return self._of_negotiation(content) or self._of_the_rest(content)

    def _of_negotiation(self, content: Content) -> str:
        stages, show = self._shop.stages, self._shop.calendar.show
        match content:
            case n.Released(call) | n.Cfp(call):
                return f"at {stages[call.stage].name}, idle: {some_of([offer.machine for offer in call.offers])}"
            case n.Free(waiting=waiting):
                return f"waiting: {some_of([self._name(job) for job in waiting])}"
            case n.Request(job=job, priority=priority):
                return f"for {stages[job.stage].name}, priority {priority}"
            case n.Accept(operation=operation) | n.Outcome(operation=Operation() as operation):
                return self._span(operation)
            case n.Outcome():
                return "no machine is left, so it waits"
            case n.Reject(why=why, other=other):
                return rejection_words(why, other)
            case n.Chosen(job=job):
                return f"it prefers {job}"
            case n.Prepare(job=job):
                return f"change over for {job.job.id}"
            case n.Preparing(operation=Operation() as operation):
                return f"changing over until {show(changeover_end(operation))}"
            case n.Claim(uses=uses) | n.Deny(uses=uses) | n.Recount(uses=uses):
                return some_of([f"at {use.machine} until {self._until(use.until)}" for use in uses])
            case n.Inform(outcome=outcome, operation=operation):
                return f"{stages[operation.stage].name} {outcome}"
            case n.Failure(operation=operation):
                return f"lost: {self._span(operation)}"
            case n.Report(finished=finished, lost=lost):
                return "; ".join(
                    [*(f"{each.job} finished" for each in finished), *(f"{each.job} lost" for each in lost)]
                )
            case n.Notice(machine=machine) if machine.down_until is not None:
                return f"down until {self._until(machine.down_until)}"
            case n.Notice(machine=machine) if machine.held_by:
                return f"held by {some_of(machine.held_by)}"
            case n.Notice(machine=machine):
                return f"working on {machine.operation.job}" if machine.operation else "idle"
        return ""

    def _until(self, at: Time) -> str:
        return "further notice" if at == NEVER else self._shop.calendar.show(at)

    def _of_the_rest(self, content: Content) -> str:
        match content:
            case p.PlanRequest(strategy=strategy, situation=situation):
                return f"{strategy} for {len(situation.jobs)} jobs"
            case p.Planned(plan=plan):
                return f"{some_of(plan.priorities.sequence, 8)}; ends at {self._shop.calendar.show(plan.makespan)}"
            case p.Priority(ranks=ranks):
                return f"rank {_by_stage(ranks)}"
            case p.Ranked(priorities=priorities):
                return f"priority {_by_stage(priorities)}"
            case h.Assign(start=start, stop=stop):
                groups = {"start": [each.address for each in start], "stop": stop}
                return "; ".join(
                    f"{verb} {some_of([self._name(a) for a in group])}" for verb, group in groups.items() if group
                )
            case o.Submit(event):
                return bytes(event).decode()[:100]
            case o.Accepted(text) | o.Rejected(text) | p.Unplanned(text=text) | NotUnderstood(text):
                return text
        return ""
