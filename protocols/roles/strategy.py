"""The strategy agent. It plans from the situation that it is sent, and broadcasts the new priorities."""

from collections.abc import Callable
from functools import partial

from ...shop.errors import FlowshopError, RunError
from ...shop.situation import Plan
from ..messages.addresses import MANAGER, STRATEGY
from ..messages.envelope import Message
from ..messages.internal import Planned, PlanRequest, Priority, Unplanned
from .base import Compute, Progress, Tell
from .heartbeat import HeartbeatRole

_SLOW = 60
"""Seconds of exact HIS past which the user is warned."""


class StrategyRole(HeartbeatRole):
    def __init__(self, sent: Callable[[], int] = int) -> None:
        super().__init__(STRATEGY, "strategy agent", sent)
        self._answer: Planned | Unplanned | None = None

    def on_message(self, sender: str, message: Message) -> None:
        think = message.content
        if not isinstance(think, PlanRequest):
            return
        if self._answer and think.step == self._answer.step:
            self.reply(MANAGER, message, self._answer)
        elif think.step > (self.thinking or (self._answer.step if self._answer else (0, 0))):
            self.thinking, self.instant, self.epoch = think.step, message.instant, message.epoch
            self._warn(think)
            self.do(Compute(partial(self._plan, think), partial(self._broadcast, message, think)))

    def _warn(self, think: PlanRequest) -> None:
        from ...scheduling.effort import expected_seconds

        unstarted = sum(job.started is None for job in think.situation.jobs)
        seconds = expected_seconds(think.situation)
        if think.strategy == "his" and seconds > _SLOW:
            self.do(
                Tell(
                    f"Exact HIS on {unstarted:,} jobs will take about {seconds / 60:,.0f} min. "
                    "To bound the time, use --strategy search --seconds 10."
                )
            )

    def _plan(self, think: PlanRequest, progress: Progress) -> Plan:
        from ...scheduling.planning import make_plan

        def advance(done: int, total: int) -> None:
            if self.thinking != think.step:
                raise RunError("A later request has superseded this plan.")
            progress(done, total)

        return make_plan(think.situation, think.strategy, think.options, advance)

    def _broadcast(self, message: Message, think: PlanRequest, plan: Plan | FlowshopError) -> None:
        if self.thinking != think.step:
            return
        self.thinking = None
        if isinstance(plan, FlowshopError):
            self._answer = Unplanned(think.step, str(plan))
        else:
            self._answer = Planned(think.step, plan)
            priorities, stages = plan.priorities, len(think.situation.shop.stages)
            for place, job in enumerate(priorities.sequence):
                if job in think.agents:
                    ranks = priorities.ranks.get(job) or (place,) * stages
                    update = Priority(think.step, ranks, priorities.machines.get(job, ()))
                    self.send(think.agents[job], update, message.conversation_id)
        self.reply(MANAGER, message, self._answer)
