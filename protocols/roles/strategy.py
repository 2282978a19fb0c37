"""The strategy agent. It plans from the situation that it is sent, and broadcasts a plan once that is recorded."""

from collections.abc import Callable
from functools import partial

from ...scheduling.compiling import is_compiling
from ...shop.errors import FlowshopError, RunError
from ...shop.situation import Plan
from ..messages.addresses import MANAGER, STRATEGY
from ..messages.content import Step
from ..messages.envelope import Message
from ..messages.hosting import Thinking
from ..messages.planning import CancelPlan, Planned, PlanRequest, PriorityUpdates, Publish, Unplanned
from .base import Compute, Progress, Tell
from .heartbeat import HeartbeatRole

_SLOW = 60
"""Seconds of exact HIS past which the user is warned."""


class StrategyRole(HeartbeatRole):
    """It works on the latest request only. A later request, or a cancellation, stops the computation."""

    def __init__(self, sent: Callable[[], int] = int) -> None:
        super().__init__(STRATEGY, "strategy agent", sent)
        self._latest: Step = (0, 0)
        self._answer: Planned | Unplanned | None = None
        self._stages = 0
        self._shares: dict[Step, float] = {}

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case PlanRequest(step) if self._answer and step == self._answer.step:
                self.reply(MANAGER, message, self._answer)
            case PlanRequest(step) as request if step > self._latest:
                self._latest, self.instant, self.epoch = step, message.instant, message.epoch
                self.thinking = Thinking(step)
                self._warn(request)
                self.do(Compute(partial(self._plan, request), partial(self._answer_with, message, request)))
            case Publish(step, plan, agents) if isinstance(self._answer, Planned) and self._answer.step == plan:
                updates = PriorityUpdates(self._answer.plan.priorities, self._stages)
                for job, address in agents.items():
                    self.send(address, updates.message(step, job), message.conversation_id)
            case CancelPlan(step) if step >= self._latest:
                self._latest, self.thinking = step, None

    def on_timer(self, name: str) -> None:
        if self.thinking:
            step = self.thinking.step
            self.thinking = Thinking(step, self._shares.get(step), is_compiling())
        super().on_timer(name)

    def _is_wanted(self, request: PlanRequest) -> bool:
        thinking = self.thinking
        return thinking is not None and thinking.step == request.step

    def _warn(self, request: PlanRequest) -> None:
        from ...scheduling.effort import expected_seconds

        if request.strategy == "his" and (seconds := expected_seconds(request.situation)) > _SLOW:
            unstarted = sum(job.started is None for job in request.situation.jobs)
            self.do(
                Tell(
                    f"Exact HIS on {unstarted:,} jobs will take about {seconds / 60:,.0f} min. "
                    "To bound the time, use --strategy search --seconds 10."
                )
            )

    def _plan(self, request: PlanRequest, progress: Progress) -> Plan:
        """Runs off the event loop. Whatever goes wrong in a strategy is its answer, and not the end of this agent."""
        from ...scheduling.steady import make_steady_plan

        def advance(done: int, total: int) -> None:
            if not self._is_wanted(request):
                raise RunError("This plan has been superseded.")
            self._shares[request.step] = done / max(total, 1)
            progress(done, total)

        try:
            return make_steady_plan(request.situation, request.strategy, request.options, request.manner, advance)
        except (FlowshopError, BrokenPipeError):
            raise
        except Exception as error:
            raise RunError(f"The strategy {request.strategy} crashed: {type(error).__name__}: {error}.") from error

    def _answer_with(self, message: Message, request: PlanRequest, plan: Plan | FlowshopError) -> None:
        self._shares.pop(request.step, None)
        if not self._is_wanted(request):
            return
        self.thinking = None
        if isinstance(plan, FlowshopError):
            self._answer = Unplanned(request.step, str(plan))
        else:
            self._answer = Planned(request.step, plan)
            self._stages = len(request.situation.shop.stages)
        self.reply(MANAGER, message, self._answer)
