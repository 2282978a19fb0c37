"""The conversation in words: one line for each message."""

from ...shop.errors import some_of
from ...shop.model import Shop
from ...shop.schedule import Operation
from . import hosting as h
from . import negotiation as n
from . import operator as o
from . import planning as p
from .addresses import kind_of
from .content import Content, NotUnderstood
from .envelope import Message


class Tracer:
    """It learns who stands behind each address from the orders to hosts, so it must be shown every message."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._names: dict[str, str] = {}

    def line(self, sender: str, receiver: str, message: Message) -> str:
        content = message.content
        for recruit in content.start if isinstance(content, h.Assign) else ():
            self._names[recruit.address] = (
                recruit.job.id if recruit.job else recruit.machine.name if recruit.machine else ""
            )
        at, tag = self._shop.calendar.show(message.instant), str(content.__struct_config__.tag)
        kind = tag if tag == content.performative else f"{tag} ({content.performative})"
        return f"{at:>8}  {self._name(sender)} -> {self._name(receiver)}  {kind}  {self._gist(content)}".rstrip()

    def _name(self, address: str) -> str:
        return self._names.get(address) or kind_of(address)

    def _span(self, operation: Operation) -> str:
        show = self._shop.calendar.show
        return f"{operation.job} on {operation.machine}, {show(operation.start)} to {show(operation.end)}"

    def _gist(self, content: Content) -> str:
        match content:
            case n.Released(call) | n.Cfp(call):
                return f"at {self._shop.stages[call.stage].name}, idle: {some_of([it.name for _, it in call.machines])}"
            case n.Free(waiting=waiting):
                return f"{self._name(waiting)} is waiting"
            case n.Request(call, job):
                rank = next(each.rank for each in call.contenders if self._name(each.address) == job.id)
                return f"for {self._shop.stages[call.stage].name}, rank {rank + 1}"
            case n.Accept(operation=operation) | n.Report(operation=Operation() as operation):
                return self._span(operation)
            case n.Reject():
                return "taken by a higher priority"
            case n.Notice(cause=cause):
                return cause
            case n.Inform(outcome=outcome, operation=operation):
                return f"{self._shop.stages[operation.stage].name} {outcome}"
            case n.Failure(operation=operation):
                return f"lost: {self._span(operation)}"
            case p.PlanRequest(strategy=strategy, situation=situation):
                return f"{strategy} for {len(situation.jobs)} jobs"
            case p.Planned(plan=plan):
                return f"{some_of(plan.priorities.sequence, 8)}; ends at {self._shop.calendar.show(plan.makespan)}"
            case p.Priority(ranks=ranks):
                return f"rank {', '.join(str(rank + 1) for rank in (ranks if len(set(ranks)) > 1 else ranks[:1]))}"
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
