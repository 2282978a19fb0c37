"""The manager's side of planning: it asks the strategy agent, cancels what events overtake, and outlasts a failure."""

from collections.abc import Callable

from ...shop.errors import RunError
from ...shop.replanning import Manner
from ...shop.situation import Plan, Priorities
from ..messages.addresses import STRATEGY
from ..messages.content import Step
from ..messages.hosting import Heartbeat, Thinking
from ..messages.planning import CancelPlan, Planned, PlanRequest, Unplanned
from ..roles.base import TICK, Role, SetTimer
from ..state.blackboard import Blackboard
from ..state.entries import Adopted, RunConfig
from ..state.expectations import expected_situation, next_jobs
from ..state.views import PlanProgress
from .agent_directory import PATIENCE
from .steps import conversation_id

_LONGEST_POSTPONEMENT = 10
"""Seconds after which, on the real clock, events no longer cancel the plan in hand. They wait for the next one."""

_SECONDS_BETWEEN_REPORTS = 10
_SLOW_SECONDS = 5
_FALLBACK = "fifo"


class PlanRequests:
    """One request is open at a time, and `step` is the latest one's.

    Time is counted in ticks, so a wall clock that jumps misleads nobody.

    If the strategy fails, or on the real clock passes its time limit, a live shop asks again for the priorities in
    force. `trouble` then says so, until the strategy makes a plan again.
    """

    def __init__(
        self,
        manager: Role,
        config: RunConfig,
        is_live: bool,
        next_step: Callable[[], Step],
        narrate: Callable[[str], None],
    ) -> None:
        self.asked_at = 0
        self._last_seconds = 0.0
        self._manager, self._config, self._is_live = manager, config, is_live
        self._next_step, self._narrate = next_step, narrate
        self.step: Step = (0, 0)
        self._request: PlanRequest | None = None
        self._thinking: Thinking | None = None
        self._answer: Adopted | None = None
        self._covers = 0
        self._failure: str | None = None
        self._failed_strategy: str | None = None
        self._is_resting = False
        self._silence = PATIENCE + 1
        self._patience = self._since_sent = 0
        self._seconds = self._seconds_compiling = 0.0
        self._seconds_postponed: float | None = None

    @property
    def has_answer(self) -> bool:
        return self._answer is not None

    @property
    def is_missing(self) -> bool:
        return self._silence > PATIENCE

    @property
    def are_slow(self) -> bool:
        """Whether the next plan will be long in coming: one is under way already, or the last one took seconds."""
        return self._request is not None or self._is_resting or self._last_seconds > _SLOW_SECONDS

    @property
    def progress(self) -> PlanProgress | None:
        """None for a plan that has taken less than a second so far."""
        if self._request is None or self._seconds < 1:
            return None
        share = self._thinking.share if self._thinking else None
        return PlanProgress(self._request.strategy, int(self._seconds), share)

    @property
    def trouble(self) -> str | None:
        if self._request and self._is_over_the_limit(self._request):
            return (
                f"The plan by {self._request.strategy} has taken over {self._limit(self._request):g} s, and the shop "
                "waits for it. To go on sooner, send another strategy, such as: flowshop send strategy search"
            )
        return self._failure

    def wants_to_ask(self, board: Blackboard) -> bool:
        return bool(board.causes) and not (self._request or self._answer or self._is_resting)

    def ask(self, board: Blackboard, stages_with_policies: frozenset[int]) -> None:
        falls_back = self._failed_strategy == board.strategy_in_force
        is_slip = set(board.causes) == {"slip"}
        stages = range(len(board.shop.stages) if board.is_real else 0)
        named = tuple(stage for stage in stages if stage not in stages_with_policies)
        firsts = {name: job for name, job in next_jobs(board).items() if board.shop.stage_of[name] in named}
        manner = Manner(falls_back, named, firsts, self._config.slip) if is_slip else Manner(falls_back, named)
        strategy = _FALLBACK if falls_back else board.strategy_in_force
        self.step, situation = self._next_step(), expected_situation(board)
        self._request = PlanRequest(self.step, strategy, self._config.options, situation, manner)
        self._covers, self._patience, self._thinking = len(board.causes), 2, None
        self._seconds = self._seconds_compiling = 0
        self.asked_at = board.now
        self._send(self._request)

    def take_answer(self) -> Adopted | None:
        answer, self._answer = self._answer, None
        if answer:
            self._failed_strategy = self._seconds_postponed = None
        return answer

    def supersede(self, board: Blackboard) -> None:
        """After an event, drop the plan in hand if that event calls for a new one.

        More events may be on their way, so the next request waits for a short lull. They all share its plan.
        """
        request = self._request
        if not (request or self._answer or self._is_resting) or set(board.causes[self._covers :]) <= {"slip"}:
            return
        self._seconds_postponed = self._seconds_postponed or 0
        is_needed_now = board.is_real and self._seconds_postponed >= _LONGEST_POSTPONEMENT
        if is_needed_now and board.causes[-1] != "strategy":
            return
        self._cancel()
        self._covers, self._is_resting = len(board.causes), True
        self._manager.do(SetTimer("lull", 0.05 + len(board.jobs) / 10_000))

    def on_answer(self, answer: Planned | Unplanned) -> None:
        request = self._request
        if request is None or answer.step != request.step:
            return
        self._request, self._last_seconds = None, self._seconds - self._seconds_compiling
        if isinstance(answer, Planned):
            self._answer = Adopted(answer.plan, request.strategy, self._covers)
            self._failure = self._failure if request.manner.keeps_priorities else None
        elif not self._is_live:
            raise RunError(f"The strategy agent failed: {answer.text}")
        elif not request.manner.keeps_priorities:
            self._fall_back(request.strategy, answer.text)
        else:
            self._fall_back(request.strategy, f"No forecast can be made. {answer.text}")
            sequence = tuple(state.job.id for state in request.situation.jobs)
            plan = Plan(Priorities(sequence), makespan=request.situation.plan.makespan)
            self._answer = Adopted(plan, _FALLBACK, self._covers)

    def on_heartbeat(self, heartbeat: Heartbeat) -> None:
        is_back, self._silence = self.is_missing, 0
        request, thinking = self._request, heartbeat.thinking
        if request and thinking and thinking.step == request.step:
            self._thinking = thinking
        elif request and (is_back or self._since_sent >= self._patience):
            self._patience = min(self._patience + 1, 20)  # a large request may still be on its way
            self._send(request)
        elif thinking and not request and thinking.step[0] <= self._manager.epoch:
            self._manager.send(STRATEGY, CancelPlan(thinking.step))  # the first cancellation was lost

    def on_timer(self, name: str) -> None:
        if name == "lull":
            self._is_resting = False

    def on_tick(self) -> None:
        self._silence += 1
        self._since_sent += 1
        if self._seconds_postponed is not None:
            self._seconds_postponed += TICK
        if (request := self._request) is None or self.is_missing:
            return
        self._seconds += TICK
        if self._thinking and self._thinking.is_compiling:
            self._seconds_compiling += TICK
        if self._config.origin is not None and self._is_over_the_limit(request):
            self._cancel()
            self._fall_back(request.strategy, f"The strategy {request.strategy} took over {self._limit(request):g} s.")
        elif self._seconds % _SECONDS_BETWEEN_REPORTS == _SECONDS_BETWEEN_REPORTS / 2 and (progress := self.progress):
            share = "" if progress.share is None else f"{progress.share:.0%} done, "
            self._narrate(f"Planning by {request.strategy}: {share}{progress.seconds:,} s so far.")

    def _limit(self, request: PlanRequest) -> float:
        return self._config.plan_limit + (request.options.seconds if request.strategy == "search" else 0)

    def _is_over_the_limit(self, request: PlanRequest) -> bool:
        return not request.manner.keeps_priorities and self._seconds - self._seconds_compiling > self._limit(request)

    def _fall_back(self, strategy: str, cause: str) -> None:
        self._failed_strategy = strategy
        self._failure = f"{cause} The shop goes on by the priorities in force."
        self._narrate(self._failure)

    def _cancel(self) -> None:
        if self._request:
            self._manager.send(STRATEGY, CancelPlan(self._request.step), conversation_id(self._request.step))
        self._request = self._answer = None

    def _send(self, request: PlanRequest) -> None:
        self._since_sent = 0
        self._manager.send(STRATEGY, request, conversation_id(request.step))
