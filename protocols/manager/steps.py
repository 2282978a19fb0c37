"""The manager's side of one step: it opens conversations, and the step is over when each has reported back."""

from collections.abc import Callable, Generator
from typing import TypeAlias, TypeVar

from ..messages.content import Content, Step
from ..messages.negotiation import Report
from ..roles.base import Role
from .agent_directory import AgentDirectory

T = TypeVar("T")
Task: TypeAlias = Generator[None, None, T]
"""Part of the manager's work. It yields to wait, and is resumed whenever anything has happened."""

Openings: TypeAlias = dict[str, tuple[str, Content]]
"""For each agent whose report is awaited, the message that sets it going, and that message's receiver."""


def conversation_id(step: Step) -> str:
    return f"{step[0]:x}-{step[1]}"


def until(condition: Callable[[], object]) -> Task[None]:
    while not condition():
        yield


class Conversations:
    def __init__(self, manager: Role, directory: AgentDirectory) -> None:
        self._manager, self._directory = manager, directory
        self._count = 0
        self._step: Step = (0, 0)
        self._open: Openings = {}
        self._reports: dict[str, Report] = {}
        self._quiet = 0

    def next_step(self) -> Step:
        self._count += 1
        return self._manager.epoch, self._count

    def hold(self, openings: Callable[[Step], Openings]) -> Task[dict[str, Report]]:
        """If an agent moves meanwhile, the step begins again with the new addresses. Nothing of it was recorded."""
        while True:
            yield from until(lambda: self._directory.is_staffed)
            moves, self._step = self._directory.moves, self.next_step()
            self._open, self._reports, self._quiet = openings(self._step), {}, 0
            self._send()
            while self._open and moves == self._directory.moves:
                yield
            if not self._open:
                return self._reports
            self._open = {}

    def on_report(self, sender: str, report: Report) -> None:
        if report.step == self._step and sender in self._open:
            del self._open[sender]
            self._reports[sender], self._quiet = report, 0

    def on_tick(self) -> None:
        self._quiet += 1
        if self._quiet % 2 == 0:
            self._send()

    def _send(self) -> None:
        for receiver, content in {id(each[1]): each for each in self._open.values()}.values():
            self._manager.send(receiver, content, conversation_id(self._step))
