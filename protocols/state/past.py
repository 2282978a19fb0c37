"""What the history has to say to an event: that it makes no sense, or what it needs to know to take effect."""

from ...shop import events as e
from ...shop.errors import Refused
from ...shop.schedule import Operation
from .blackboard import Blackboard
from .entries import Past, RunConfig
from .history import History
from .results import arrivals_of
from .views import standing


class PastReader:
    def __init__(self, config: RunConfig, history: History) -> None:
        self._config, self._history = config, history
        self._first_jobs = {job.id for job in config.scenario.jobs}

    def past_for(self, board: Blackboard, event: e.Event) -> Past:
        """Raises Refused."""
        self._require_sense(board, event)
        if isinstance(event, e.Sync):
            return Past(gone=tuple(job.id for job in event.jobs if self._has_left(board, job.id)))
        if not isinstance(event, e.Rework):
            return Past()
        facts = standing(self._history.all_facts())
        operations = tuple(fact for fact in facts if isinstance(fact, Operation) and fact.job == event.job)
        ended = max((fact.end for fact in facts if isinstance(fact, Operation) and fact.job != event.job), default=0)
        if event.job in board.jobs or (outcome := self._history.outcome(event.job)) is None:
            return Past(operations=operations, ended=ended)
        index = list(arrivals_of(self._config, facts)).index(event.job)
        return Past(operations=operations, outcome=outcome, index=index, ended=ended)

    def _require_sense(self, board: Blackboard, event: e.Event) -> None:
        match event:
            case e.Order():
                for job in event.jobs:
                    if job.id in board.jobs or self._has_left(board, job.id):
                        raise Refused(
                            f'The shop has had a job "{job.id}" already. Give this one another id. '
                            "To send a whole list again, use sync."
                        )
            case e.Cancel() | e.Expedite() | e.Update() | e.Scrap() | e.Start() | e.Rework():
                outcome = None if event.job in board.jobs else self._history.outcome(event.job)
                if outcome and (outcome.cancelled or not isinstance(event, e.Rework)):
                    raise Refused(f"{event.job} has {'been cancelled' if outcome.cancelled else 'finished'} already.")
            case e.AddMachine() if event.machine in board.machines:
                raise Refused(f'The shop has a machine "{event.machine}" already. Give this one another name.')

    def _has_left(self, board: Blackboard, id: str) -> bool:
        """A first job with nothing to do never entered the shop, so the history does not know it."""
        return id not in board.jobs and (id in self._first_jobs or self._history.outcome(id) is not None)
