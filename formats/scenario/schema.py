"""The shape of a scenario file. The reader takes its keys from these classes, and the JSON Schema is made of them."""

from typing import Annotated, Any, Literal, TypeAlias, get_args

import msgspec
from msgspec import Meta, Struct, field

from ...shop.calendar import Unit
from ...shop.model import Objective
from ...shop.validation import MAX_JOBS, MAX_MACHINES, MAX_NAME_LENGTH, MAX_RESOURCES, MAX_STAGES

FORMAT = 1
"""It changes only when a key changes its meaning. A key that is added, and may be left out, does not change it."""

Name: TypeAlias = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)] | int
Duration: TypeAlias = Annotated[float, Meta(ge=0)]
Length: TypeAlias = Duration | Annotated[str, Meta(description="A duration with units: 2h, 45min or 1d 6h.")]
Positive: TypeAlias = Annotated[float, Meta(gt=0)]
Count: TypeAlias = Annotated[int, Meta(ge=0)]
Needs: TypeAlias = Annotated[list[Name], Meta(description="Resources. Each mention takes one unit.")]
Instant: TypeAlias = float | Annotated[str, Meta(description='With "start": 2027-01-04 or 2027-01-04T06:00.')]
TimeOfDay: TypeAlias = Annotated[str, Meta(pattern=r"^\d\d?:\d\d(:00)?$")]
Times: TypeAlias = Annotated[
    list[Duration | dict[str, Duration | None] | None],
    Meta(description="One for each stage: a time, or times by machine. 0 or null skips the stage."),
]


class Entry(Struct, forbid_unknown_fields=True, kw_only=True):
    """An object in the file. The reader fills it with the values as written, and checks each as it converts it."""


class Shift(Entry):
    """Weekly working hours. A shift that does not end after it begins ends on the next day."""

    start: TimeOfDay = field(name="from")
    end: TimeOfDay = field(name="to")
    days: str | list[str] = "mon-sun"


class Changeover(Entry):
    """The time to change family: a listed [from, to, time], or else the default."""

    default: Duration = 0
    pairs: list[tuple[Name, Name, Duration]] = []
    ahead: Annotated[bool, Meta(description="It may be done before the job is ready.")] = False
    needs: Needs = []


class Machine(Entry):
    """A machine that differs from the others of its stage. Its shifts and changeover replace the stage's."""

    name: Name
    speed: Annotated[Positive, Meta(description="Plain times are divided by it.")] = 1
    family: Annotated[Name, Meta(description="What it is set up for at first.")] | None = None
    shifts: list[Shift] | None = None
    changeover: Duration | Changeover | None = None


class Stage(Entry):
    """Parallel machines: a list of them, or a count that names them after the stage."""

    name: Name
    machines: (
        Annotated[int, Meta(ge=1, le=MAX_MACHINES)]
        | Annotated[list[Name | Machine], Meta(min_length=1, max_length=MAX_MACHINES)]
    )
    changeover: Duration | Changeover = 0
    transfer: Duration = 0
    resumable: bool = False
    shifts: list[Shift] | None = None
    buffer: Annotated[Count, Meta(description="How many jobs may wait for this stage off a machine.")] | None = None
    max_wait: Length | None = None
    batch: Annotated[Positive, Meta(description="The sum of sizes that a machine takes together.")] | None = None
    needs: Needs = []


class Resource(Entry):
    """Staff or tools that machines share."""

    name: Name
    count: Count = 1
    shifts: list[Shift] = []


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
    size: Positive = 1
    needs: Annotated[dict[str, Needs], Meta(description="By stage.")] = {}
    info: Annotated[dict[str, str | float], Meta(description="Shown, and never planned with.")] = {}


class Closure(Entry):
    """Closed time or overtime: of a machine, of a stage, or with neither, of the whole shop."""

    start: Instant = field(name="from")
    end: Instant = field(name="to")
    machine: Name | None = None
    stage: Name | None = None
    every: Length | None = None


class Event(Entry, tag_field="type", tag=str.lower, kw_only=True):
    at: Instant = 0
    id: Annotated[Name, Meta(description="Given by a live shop, for undo.")] | None = None
    sender: Annotated[Name, Meta(description="Given by a live shop.")] | None = None
    in_turn: Annotated[bool, Meta(description="It does not go ahead of other events at its time.")] = False


class Breakdown(Event):
    """The machine is down for the duration, or with none, until a repair."""

    machine: Name
    duration: Length | None = None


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


class Remaining(Event):
    """The machine's operation needs this much longer."""

    machine: Name
    duration: Length


class Scrap(Event):
    """The job leaves at once, and frees its machine."""

    job: Name


class Rework(Event):
    """The job goes back to the stage, even if it had finished."""

    job: Name
    stage: Name


class Close(Event):
    """Closed time: of a machine, of a stage, or with neither, of the whole shop."""

    start: Instant = field(name="from")
    end: Instant = field(name="to")
    machine: Name | None = None
    stage: Name | None = None
    every: Length | None = None


class Overtime(Close):
    """Open time, whatever shifts and holidays say: of a machine, of a stage, or with neither, of the whole shop."""


class AddMachine(Event, tag="add-machine"):
    """The stage gets one more machine."""

    stage: Name
    machine: Name | Machine


class Pin(Event):
    """The machine does these jobs next, in this order. No jobs lifts its pins."""

    machine: Name
    jobs: list[Name] = []


class Sync(Event):
    """The whole order list again: new jobs arrive, and changed ones are updated."""

    jobs: Annotated[list[Job], Meta(max_length=MAX_JOBS)]
    cancel_missing: bool = False


class Done(Event):
    """The machine's operation has ended. Only for a live shop in real time."""

    machine: Name
    job: Name | None = None
    when: Instant | None = None


class Start(Event):
    """What the machine is really doing. Only for a live shop in real time."""

    machine: Name
    job: Name
    when: Instant | None = None


class Undo(Event):
    """Takes back the event with this id. Only for a live shop in real time."""

    event: Name


PlayedEvent: TypeAlias = (
    Breakdown
    | Repair
    | Order
    | Cancel
    | Expedite
    | Update
    | Strategy
    | Remaining
    | Scrap
    | Rework
    | Close
    | Overtime
    | AddMachine
    | Pin
    | Sync
)
LiveEvent: TypeAlias = PlayedEvent | Done | Start | Undo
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
    zone: Annotated[str, Meta(description="A time zone, such as Europe/Berlin.")] | None = None
    overtime: list[Closure] = []
    resources: Annotated[list[Resource], Meta(max_length=MAX_RESOURCES)] = []
    pins: Annotated[dict[str, list[Name]], Meta(description="By machine, the jobs that it does next.")] = {}


def scenario_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(Scenario)}


def event_schema(ref_template: str = "#/components/schemas/{name}") -> tuple[dict[str, Any], dict[str, Any]]:
    """The schema of an event for a live shop, and the named schemas that it refers to, as OpenAPI wants them."""
    (schema,), components = msgspec.json.schema_components([LiveEvent], ref_template=ref_template)
    return schema, components
