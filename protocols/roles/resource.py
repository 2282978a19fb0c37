"""The resource agent: shared staff or tools. It grants a machine's claim if it has the units free, or else refuses."""

from collections.abc import Sequence

from ...shop.dispatch import resource_use
from ...shop.model import Job, Shop
from ...shop.schedule import Operation
from ..messages.content import Step
from ..messages.envelope import Message
from ..messages.hosting import ResourceState
from ..messages.negotiation import Claim, Deny, Grant, Recount, Report, Use
from .base import Role


def uses_of(shop: Shop, operation: Operation, jobs: Sequence[Job]) -> dict[str, list[Use]]:
    """The units that an operation takes of each resource. For a batch, give one operation and all the jobs."""
    uses: dict[str, list[Use]] = {}
    for name, (_, until) in resource_use(shop, operation, jobs):
        uses.setdefault(name, []).append(Use(until, operation.machine))
    return uses


class ResourceRole(Role):
    """A unit is free again at the time that its claim named, unless the manager tells of another end."""

    def __init__(self, address: str, resource: ResourceState) -> None:
        super().__init__(address, f"agent of resource {resource.name}")
        self.count, self.uses = resource.count, resource.uses
        self._step: Step = (0, 0)
        self._answer: Grant | Deny | Report = Report(self._step)

    def on_message(self, sender: str, message: Message) -> None:
        """A step has one claim on a resource at most. If that comes again, it gets the same answer."""
        content = message.content
        if not isinstance(content, Claim | Recount) or content.step < self._step:
            return
        if content.step > self._step:
            self._step, self.epoch, self.instant = content.step, message.epoch, message.instant
            if isinstance(content, Claim):
                self._answer = self._decide(content)
            else:
                self.uses, self._answer = content.uses, Report(content.step)
        self.reply(sender, message, self._answer)

    def _decide(self, claim: Claim) -> Grant | Deny:
        self.uses = tuple(use for use in self.uses if use.until > claim.now)
        if len(self.uses) + len(claim.uses) > self.count:
            return Deny(claim.step, self.uses)
        self.uses += claim.uses
        return Grant(claim.step)
