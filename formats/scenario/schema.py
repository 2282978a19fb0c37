"""The shape of a scenario file. The reader takes its keys from these classes, and the JSON Schema is made of them."""

from typing import Annotated, Any, Literal, TypeAlias, get_args

import msgspec
from msgspec import Meta, Struct, field

from ...shop.hours import Unit
from ...shop.model import Objective
from ...shop.validation import MAX_JOBS, MAX_MACHINES, MAX_NAME_LENGTH, MAX_STAGES

FORMAT = 1

Name: TypeAlias = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)] | int
Duration: TypeAlias = Annotated[float, Meta(ge=0)]
Instant: TypeAlias = float | Annotated[str, Meta(description='With "start": 2027-01-04 or 2027-01-04T06:00.')]
TimeOfDay: TypeAlias = Annotated[str, Meta(pattern=r"^\d\d?:\d\d(:00)?$")]
Times: TypeAlias = Annotated[
    list[Duration | dict[str, Duration | None] | None],
    Meta(description="One for each stage: a time, or times by machine. 0 or null skips the stage."),
]


class Entry(Struct, forbid_unknown_fields=True, kw_only=True):
    """An object in the file. The reader fills it with the values as written, and checks each as it converts it."""


class Changeover(Entry):
    """The time to change family: a listed [from, to, time], or else the default."""

    default: Duration = 0
    pairs: list[tuple[Name, Name, Duration]] = []


class Stage(Entry):
    """Parallel machines: their names, or a count that names them after the stage."""

    name: Name
    machines: (
        Annotated[int, Meta(ge=1, le=MAX_MACHINES)] | Annotated[list[Name], Meta(min_length=1, max_length=MAX_MACHINES)]
    )
    changeover: Duration | Changeover = 0
    transfer: Duration = 0
    resumable: bool = False


class Running(Entry):
    """Work in progress at time 0. The stages before the machine's are done."""

    machine: Name
    remaining: Duration


class Job(Entry):
    """A job, whose id is unique among all jobs and orders."""

    id: Name
    times: Times
    release: Instant | None = None
    due: Instant | None = None
    weight: Duration = 1
    family: Name | None = None
    running: Running | None = None


class Closure(Entry):
    """Closed time known in advance: of a machine, of a stage, or with neither, of the whole shop."""

    start: Instant = field(name="from")
    end: Instant = field(name="to")
    machine: Name | None = None
    stage: Name | None = None


class Shift(Entry):
    """Weekly working hours. A shift that does not end after it begins ends on the next day."""

    start: TimeOfDay = field(name="from")
    end: TimeOfDay = field(name="to")
    days: str | list[str] = "mon-sun"


class Event(Entry, tag_field="type", tag=str.lower, kw_only=True):
    at: Instant = 0


class Breakdown(Event):
    """The machine is down for the duration, or with none, until a repair."""

    machine: Name
    duration: Duration | None = None


class Repair(Event):
    """The machine is back, whatever duration was announced."""

    machine: Name


class Order(Event):
    """New jobs arrive."""

    jobs: Annotated[list[Job], Meta(min_length=1, max_length=MAX_JOBS)]


class Cancel(Event):
    """A running operation ends as planned, and the job's other operations are dropped."""

    job: Name


class Expedite(Event):
    """The job ranks first at every stage from now on."""

    job: Name


class Update(Event):
    """Corrects a job. Operations that have started stay as they are."""

    job: Name
    times: Times | None = None
    due: Instant | None = None


class Strategy(Event):
    """The shop plans with another strategy from now on."""

    name: str


class Done(Event):
    """The machine's operation has ended. Only for a live shop in real time."""

    machine: Name


PlayedEvent: TypeAlias = Breakdown | Repair | Order | Cancel | Expedite | Update | Strategy
LiveEvent: TypeAlias = PlayedEvent | Done
EVENTS: dict[str, type[LiveEvent]] = {kind.__struct_config__.tag: kind for kind in get_args(LiveEvent)}


class Scenario(Entry):
    """A hybrid flow shop, its first jobs, and what will happen to it."""

    stages: Annotated[list[Stage], Meta(min_length=1, max_length=MAX_STAGES)]
    schema: str = field(default="", name="$schema")
    format: Literal[1] = 1
    jobs: Annotated[list[Job], Meta(max_length=MAX_JOBS)] = []
    events: list[Annotated[PlayedEvent, Meta(extra_json_schema={"required": ["at"]})]] = []
    closed: list[Closure] = []
    start: Annotated[str, Meta(description="The date and time of time 0, such as 2027-01-04T06:00.")] | None = None
    unit: Unit = "minute"
    shifts: list[Shift] = []
    holidays: list[Annotated[str, Meta(pattern=r"^\d{4}-\d\d-\d\d$")]] = []
    objective: Objective = "makespan"


def scenario_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(Scenario)}


def event_schema(ref_template: str = "#/components/schemas/{name}") -> tuple[dict[str, Any], dict[str, Any]]:
    """The schema of an event for a live shop, and the named schemas that it refers to, as OpenAPI wants them."""
    (schema,), components = msgspec.json.schema_components([LiveEvent], ref_template=ref_template)
    return schema, components
