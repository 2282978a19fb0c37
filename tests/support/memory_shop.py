"""A live shop on the in-memory network, with its real roles and journal, and a wall clock that a test moves."""

from itertools import count

from msgspec import Raw

from flowshop.formats.exact_json import dumps, loads
from flowshop.formats.loading import model_of
from flowshop.formats.python_values import exact, plain
from flowshop.journal.database import Journal, found
from flowshop.protocols.manager.role import ManagerRole
from flowshop.protocols.messages.operator import AskPreview, AskStatus, Rejected, Submit
from flowshop.protocols.roles.base import Compute
from flowshop.protocols.roles.operator import OperatorRole
from flowshop.protocols.roles.startup import Observer, supporting_roles
from flowshop.protocols.roles.strategy import StrategyRole
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.results import result_of
from flowshop.runtime.config import FloorSettings, on_the_real_clock
from flowshop.runtime.resumed_settings import settle_settings
from flowshop.shop.calendar import SECONDS
from flowshop.shop.errors import InputError, Refused, TryLater
from flowshop.shop.ticks import UNIT
from flowshop.simulation.network import Network


class _Network(Network):
    """While `holds(role)`, that role's computations do not begin."""

    def __init__(self, observer):
        super().__init__(None, observer)
        self.holds, self.held = lambda role: False, []

    def _carry_out(self, role, effect):
        if isinstance(effect, Compute) and self.holds(role):
            self.held.append((role, effect))
        else:
            super()._carry_out(role, effect)

    def let_go(self):
        self.holds, held, self.held = lambda role: False, self.held, []
        for role, effect in held:
            self._carry_out(role, effect)

    def jump(self, wall):
        """Nobody notices that time has passed, until their next timer."""
        self._later = [(at + wall - self.wall, *rest) for at, *rest in self._later]
        self.wall = wall

    def pass_seconds(self, seconds):
        is_over = []
        self.after(seconds, is_over.append, True)
        self.run(lambda: is_over and not self._ready, seconds + 1)


class MemoryShop:
    """On the real clock, unless `real` is false. A shop without dates is founded at the wall time 0."""

    def __init__(self, folder, scenario, strategy="fifo", *, real=True, wall=0, **config):
        self.log, self._path, self._ids = [], folder / "journal.sqlite", count(1)
        self.network = _Network(Observer(told=self.log.append))
        self.network.wall, self.journal = wall, None
        if scenario is not None:
            config = RunConfig(model_of(scenario), strategy, origin=0 if real else None, **config)
            is_dated = real and config.scenario.shop.calendar.start
            found(self._path, on_the_real_clock(config) if is_dated else config)
        self.restart()

    def restart(self, **settings):
        """As after a crash: all that the new agents know is in the journal."""
        if self.journal:
            self.journal.close()
        self.journal = self.network.history = journal = Journal(self._path)
        epoch = journal.take_over(self.network.wall)
        settle_settings(journal, FloorSettings(**settings))
        self.manager = ManagerRole(journal.config, journal.board, journal, epoch=epoch, is_live=True)
        self.operator = OperatorRole(str(epoch))
        self.network.roles.clear()
        for role in (self.manager, self.operator, *supporting_roles(journal.config.scenario, str(epoch))):
            self.network.start(role)
        self.settle()

    def close(self):
        self.journal.close()

    @property
    def board(self):
        return self.manager.board

    def live(self):
        return self.manager.live(self.network.wall)

    def result(self):
        return result_of(self.journal.config, self.board, self.journal.all_facts(), 0)

    def facts(self, kind):
        return [fact for fact in self.journal.all_facts() if isinstance(fact, kind)]

    def working(self):
        return {name: each.operation.job for name, each in self.board.machines.items() if each.operation}

    def settle(self):
        """Let the agents do all that they can at this very moment."""
        self.network.pass_seconds(0)

    def hold_plans(self):
        self.network.holds = lambda role: isinstance(role, StrategyRole)

    def release_plans(self):
        self.network.let_go()
        self.network.pass_seconds(0.5)

    def go_to(self, time):
        """Jump to a time of the shop's, or to an aware datetime, and let the manager notice."""
        if isinstance(time, int | float):
            wall = self.journal.config.origin + time * SECONDS[self.board.shop.calendar.unit]
        else:
            wall = time.timestamp()
        self.network.jump(wall)
        self.network.call(self.manager, self.manager.on_timer, "due")
        self.settle()
        return self

    def post(self, content, id=None):
        """Returns the list that the answers are put in."""
        answers = []
        self.network.call(self.operator, self.operator.ask, id or f"e{next(self._ids)}", content, answers.append)
        return answers

    def post_event(self, event, id=None, sender=None):
        return self.post(Submit(Raw(dumps(exact(event, "the event"))), sender), id)

    def send(self, type, id=None, sender=None, **fields):
        """Returns the acceptance, which must come without any time passing."""
        return self._answer(self.post_event({"type": type, **fields}, id, sender))

    def status(self):
        return plain(loads(bytes(self._answer(self.post(AskStatus())).value), "the status"))

    def preview(self, type, **fields):
        answer = self._answer(self.post(AskPreview(Raw(dumps({"type": type, **fields})))))
        return plain(loads(bytes(answer.value), "the preview"))[0]

    def _answer(self, answers):
        self.settle()
        answer = answers[0]
        if isinstance(answer, Rejected):
            if answer.reason:
                raise TryLater(answer.text, answer.reason, answer.retry_after)
            raise (InputError if answer.invalid else Refused)(answer.text)
        return answer


def spans(operations):
    """Times are rounded to hundredths: events that are sent at one moment are stamped a little apart."""
    return [(it.job, it.machine, round(it.start / UNIT, 2), round(it.end / UNIT, 2)) for it in operations]
