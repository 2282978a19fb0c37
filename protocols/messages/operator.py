"""What operators and the manager say to each other. This is public: see docs/protocol.md. Times are in units."""

from decimal import Decimal

from msgspec import Raw

from .content import Content

NOTHING = Raw(b"null")


class Submit(Content, frozen=True, tag="event"):
    """An event as in a scenario. The envelope's id is its key: under one key, an event is applied once."""

    performative = "request"
    event: Raw


class Accepted(Content, frozen=True, tag="accept"):
    """The event is recorded and applied."""

    performative = "agree"
    text: str
    at: Decimal
    before: Decimal
    cost_follows: bool


class Rejected(Content, frozen=True, tag="reject"):
    """Nothing has changed. `invalid`: the event is wrong in itself, and not just at this moment."""

    performative = "refuse"
    text: str
    invalid: bool = False


class Cost(Content, frozen=True):
    """The planned makespan before the event, and after the plan that it led to."""

    text: str
    before: Decimal
    after: Decimal


class Question(Content, frozen=True):
    """It changes nothing."""

    performative = "query-ref"
    protocol = "fipa-query"


class AskStatus(Question, frozen=True, tag="status"):
    """With `brief`, the answer leaves out the history."""

    brief: bool = False


class AskShop(Question, frozen=True, tag="shop"):
    """The answer is a scenario without jobs or events."""


class AskResult(Question, frozen=True, tag="x-result"):
    """Not public: the status in flowshop's own terms, from which `flowshop status` draws charts."""


class AskPreview(Question, frozen=True, tag="preview"):
    event: Raw = NOTHING
    strategies: tuple[str, ...] = ()


class Reply(Content, frozen=True, tag="answer"):
    protocol = "fipa-query"
    value: Raw


class Cue(Content, frozen=True):
    """Not public. Manager to the operator that plays the scenario: the time of this event has come."""

    number: int
