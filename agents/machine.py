"""The machine agent: one for each machine. Its decisions are in protocols/roles/machine.py.

A host starts a `StockMachineAgent` for each machine. A user's subclass of `MachineAgent` takes one of them over.
"""

import asyncio
import logging
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal

from ..formats.python_values import Number, PathLike, number
from ..protocols.roles.own_machine import OwnMachineRole
from ..protocols.roles.policies.interface import MachinePolicy
from ..shop.errors import InputError, Refused, RunError
from ..shop.model import Shop
from ..shop.schedule import Operation
from ..shop.situation import MachineState
from ..shop.ticks import UNIT, to_ticks
from ..shop.validation import MAX_HORIZON
from .base import RoleAgent, RoleBehaviour
from .operator_client import new_id
from .standalone import StandaloneAgent, shop_finder
from .supervisor import Supervisor
from .xmpp.discovery import DEFAULT_STATE

JOIN_SECONDS = 30

_log = logging.getLogger(__name__)


class AnswerRequests(RoleBehaviour):
    """Invites waiting jobs, accepts the best request and rejects the rest, and reports each operation's end."""


class StockMachineAgent(RoleAgent):
    async def setup(self) -> None:
        self.add_behaviour(AnswerRequests())


@dataclass(frozen=True)
class MachineOperation:
    """An operation that the shop has recorded as started on this machine. Times are in the shop's units.

    `id` stays the same when the agent is restarted, and `is_new` is False if the operation was running by then.
    `jobs` has all the jobs of a batch, and otherwise only `job`. `end` is the planned end.
    """

    id: str
    is_new: bool
    job: str
    jobs: tuple[str, ...]
    stage: str
    machine: str
    start: Number
    end: Number
    changeover: Number


_working_on: ContextVar[MachineOperation | None] = ContextVar("working_on", default=None)
"""The operation of the `on_operation` call that is running, also in the tasks that it starts."""


class MachineAgent(StandaloneAgent):
    """Speaks for one real machine of a shop that runs on the real clock. Subclass it, and write `on_operation`.

    It finds the shop in the folder `state`, or on `server` with the folder `credentials`. Its reports return once they
    are in the journal, wait for a shop that is away, and raise Refused if they make no sense just then.
    """

    role: OwnMachineRole

    def __init__(
        self,
        machine: str,
        state: PathLike = DEFAULT_STATE,
        *,
        policy: MachinePolicy | None = None,
        server: str | None = None,
        credentials: PathLike | None = None,
    ) -> None:
        if policy is not None and not isinstance(policy, MachinePolicy):
            raise InputError(f"The policy of {machine} must be an instance of a MachinePolicy, not {policy!r}.")
        self._listener = _RoleListener(self)
        role = OwnMachineRole(machine, new_id(), self._listener, policy)
        super().__init__(role, Supervisor(), AnswerRequests(), shop_finder(role, state, server, credentials))
        self.machine = machine
        self._has_asked_to_join = False

    async def on_operation(self, operation: MachineOperation) -> None:
        """Do the work, and then call `finished` or `broke`. It is cancelled if the operation leaves the machine first.

        By default it does nothing, so that a behaviour or the floor reports the end.
        """

    async def finished(self) -> None:
        """Report that the operation is done. Within `on_operation`, that means the operation that it was given."""
        await self._join()
        if (mine := _working_on.get()) and mine.machine == self.machine and mine is not self._listener.current:
            raise Refused(f"{mine.job} is no longer on {self.machine}.")
        await self._report(self.role.finished)

    async def broke(self, duration: float | Decimal | None = None) -> None:
        """Report a breakdown that lasts `duration` time units, or else until `repaired`."""
        is_number = isinstance(duration, int | float | Decimal) and not isinstance(duration, bool)
        if duration is not None and not (is_number and 0 < duration <= MAX_HORIZON // UNIT):
            raise InputError(f"A breakdown's duration must be a number above 0, or None, not {duration!r}.")
        await self._join()
        interrupted = self._listener.current
        is_lost = self.role.current is not None and not self.role.shop.stages[self.role.current.stage].resumable
        if is_lost and interrupted is not _working_on.get():
            self._listener.cancel_work()
        await self._report(self.role.broke, None if duration is None else to_ticks(duration))

    async def repaired(self) -> None:
        """Report that the machine works again. If it is not down, nothing happens."""
        await self._join()
        await self._report(self.role.repaired)

    async def start(self, auto_register: bool = False) -> None:
        """Log in, call `setup`, and take the machine over. Raises RunError if the shop does not hand it over."""
        await super().start()
        try:
            await self._join()
        except BaseException:
            await self.stop()
            raise

    async def stop(self, hand_back: bool = False) -> None:
        """The machine gets no new work until its agent is back. With `hand_back`, a stock agent takes over again."""
        if self._has_asked_to_join:
            self.react(self.role.leave, hand_back)
        await super().stop()

    async def _join(self) -> None:
        if not self._has_asked_to_join:
            self._has_asked_to_join = True
            self.react(self.role.on_start)
        if not self._listener.answered.is_set():
            try:
                await self.supervisor.guard(asyncio.wait_for(self._listener.answered.wait(), JOIN_SECONDS))
            except TimeoutError:
                raise RunError(f"The shop has not answered in {JOIN_SECONDS} s. Is its manager running?") from None
        if self._listener.refusal:
            raise RunError(self._listener.refusal)

    async def _report(self, report: Callable[..., None], *arguments: object) -> None:
        answers: asyncio.Queue[str | None] = asyncio.Queue()
        self.react(report, *arguments, answers.put_nowait)
        if refusal := await self.supervisor.guard(answers.get()):
            raise Refused(refusal)

    async def _work_on(self, operation: MachineOperation) -> None:
        await self._is_set_up.wait()
        _working_on.set(operation)
        try:
            await self.on_operation(operation)
        except Refused as refusal:  # the floor has reported first, which is no reason to stop the machine
            _log.warning("A report on %s was refused: %s", operation.job, refusal)
        except Exception as error:
            raise RunError(f"{type(self).__name__}.on_operation failed on {operation.job}: {error!r}") from error


class _RoleListener:
    """What the role tells a `MachineAgent`. It starts and cancels the calls of `on_operation`."""

    def __init__(self, agent: MachineAgent) -> None:
        self.answered = asyncio.Event()
        self.refusal: str | None = None
        self.current: MachineOperation | None = None
        self._agent = agent
        self._work: asyncio.Task[None] | None = None

    def joined(self, shop: Shop, machine: MachineState) -> None:
        self.answered.set()

    def turned_away(self, text: str) -> None:
        self.refusal = text = f"{self._agent.machine} cannot be taken over. {text}"
        if self.answered.is_set():
            self._agent.crashed(RunError(text))
        self.answered.set()

    def operation(self, operation: Operation, is_new: bool) -> None:
        role = self._agent.role
        stage, start = role.shop.stages[operation.stage].name, number(operation.start)
        self.current = MachineOperation(
            id=f"{operation.job}/{stage}/{start}",
            is_new=is_new,
            job=operation.job,
            jobs=(operation.job, *(each.job for each in role.machine.batch)),
            stage=stage,
            machine=operation.machine,
            start=start,
            end=number(operation.end),
            changeover=number(operation.changeover),
        )
        self._work = self._agent.in_background(self._agent._work_on(self.current))

    def withdrawn(self, operation: Operation) -> None:
        self.cancel_work()

    def cancel_work(self) -> None:
        self.current = None
        if self._work:
            self._work.cancel()
