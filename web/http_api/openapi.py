"""The OpenAPI description of the public routes. Events take their schema from the scenario file's."""

from typing import Any

from ...formats.scenario.schema import event_schema
from ..guards import MAX_BODY

KEY_PATTERN = "^[ -~]{1,100}$"

_TEXT, _NUMBER, _COUNT, _FLAG = ({"type": name} for name in ("string", "number", "integer", "boolean"))
_TEXT_OR_NONE, _TIME_OR_NONE = ({"type": [name, "null"]} for name in ("string", "number"))

_REFUSALS = {
    400: "The request is malformed, names an unknown machine or strategy, or reuses another event's key.",
    401: "The token is missing, wrong or revoked.",
    403: "The token's role does not allow this, or the request came from another site's page.",
    409: "The event makes no sense just now. Nothing has changed.",
    413: f"The body is over {MAX_BODY // 2**20} MiB.",
    429: "Too many events or previews are waiting. Nothing has changed. Send it again after Retry-After seconds.",
    503: "The shop cannot write, or did not answer. Send it again with the same key after Retry-After seconds.",
}
_RETRY_AFTER = {"headers": {"Retry-After": {"description": "Seconds to wait.", "schema": {"type": "integer"}}}}


def description() -> dict[str, Any]:
    event, event_parts = event_schema()
    return {
        "openapi": "3.1.0",
        "info": {"title": "flowshop", "version": "1", "description": "A live shop. Times are in the shop's own unit."},
        "security": [{"bearer": []}, {"query": []}],
        "paths": _paths(),
        "components": {
            "securitySchemes": {
                "bearer": {"type": "http", "scheme": "bearer"},
                "query": {"type": "apiKey", "in": "query", "name": "token"},
            },
            "schemas": {"Event": event, **event_parts, **_schemas()},
        },
    }


def _ref(name: str) -> dict[str, Any]:
    return {"$ref": f"#/components/schemas/{name}"}


def _list(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _object(optional: tuple[str, ...] = (), **properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": [key for key in properties if key not in optional]}


def _content(schema: dict[str, Any], media: str = "application/json") -> dict[str, Any]:
    return {"content": {media: {"schema": schema}}}


def _route(name: str, summary: str, answer: dict[str, Any], *refusals: int, **more: object) -> dict[str, Any]:
    responses = {str(status): {"description": _REFUSALS[status], **_content(_ref("Error"))} for status in refusals}
    for status in {"429", "503"} & responses.keys():
        responses[status] |= _RETRY_AFTER
    return {
        "operationId": name,
        "summary": summary,
        "responses": {"200": {"description": "OK", **answer}} | responses,
        **more,
    }


def _paths() -> dict[str, Any]:
    key = {"name": "Idempotency-Key", "in": "header", "schema": {"type": "string", "pattern": KEY_PATTERN}}
    question = _object(("event", "strategies"), event=_ref("Event"), strategies=_list(_TEXT))
    send = _route(
        "sendEvent",
        "Record and apply an event, which has no `at`. A key that was used before gets its first answer again. The "
        "role floor may send start, done, remaining, breakdown, repair, scrap, rework and undo; plan may send all.",
        _content(_ref("Answer")),
        *_REFUSALS,
        parameters=[key],
        requestBody={"required": True, **_content(_ref("Event"))},
    )
    preview = _route(
        "preview",
        "What an event, other strategies, or both would do, on a copy of the present state.",
        _content(_object(previews=_list(_ref("Preview")))),
        *_REFUSALS,
        requestBody={"required": True, **_content(question)},
    )
    stream = _route(
        "stream",
        "The history past a serial number, and then each change as it comes: server-sent events named operation, "
        "interrupted, downtime, event, replan, job and slip, each with its serial number as its id. An operation that "
        "is taken back is told as retracted, and the others as retracted-job, retracted-event and so on.",
        _content(_TEXT, "text/event-stream"),
        400,
        401,
        parameters=[
            {"name": "after", "in": "query", "schema": _COUNT},
            {"name": "Last-Event-ID", "in": "header", "schema": _COUNT},
        ],
    )
    ready = _route("getReadiness", "The shop can write and plan, and has its agents.", _content(_ref("Readiness")))
    ready["responses"]["503"] = {
        "description": "The shop is in trouble.",
        **_content(_ref("Readiness")),
        **_RETRY_AFTER,
    }
    return {
        "/api/state": {
            "get": _route("getState", "The result so far, the present, and the forecast.", _content(_ref("State")), 401)
        },
        "/api/events": {"post": send},
        "/api/preview": {"post": preview},
        "/api/stream": {"get": stream},
        "/api/openapi.json": {"get": _route("describe", "This description.", _content({"type": "object"}), 401)},
        "/metrics": {"get": _route("getMetrics", "Figures for Prometheus.", _content(_TEXT, "text/plain"), 401)},
        "/healthz": {"get": _route("getHealth", "The server answers.", _content(_object(status=_TEXT)), security=[])},
        "/readyz": {"get": ready | {"security": []}},
    }


def _schemas() -> dict[str, Any]:
    return {
        "Error": _object(error=_TEXT),
        "Answer": _object(
            ("counts",),
            accepted=_FLAG,
            text=_TEXT,
            id=_TEXT,
            at=_NUMBER,
            makespan_before=_TIME_OR_NONE,
            makespan=_TIME_OR_NONE,
            counts=_sync(_COUNT),
        ),
        "Trouble": _object(kind={"type": "string", "enum": ["write", "plan", "agents"]}, text=_TEXT),
        "Readiness": _object(status=_TEXT, troubles=_list(_ref("Trouble"))),
        "Operation": _object(
            ("changeover", "pauses", "leaves", "overdue"),
            job=_TEXT,
            stage=_TEXT,
            machine=_TEXT,
            start=_NUMBER,
            end=_NUMBER,
            changeover=_NUMBER,
            pauses=_list(_list(_NUMBER)),
            leaves=_NUMBER,
            overdue=_FLAG,
        ),
        "Replan": _object(
            at=_NUMBER,
            causes=_list(_TEXT),
            strategy=_TEXT,
            planned_makespan=_NUMBER,
            seconds=_NUMBER,
            moved=_COUNT,
            optimal=_FLAG,
        ),
        "Outcome": _object(
            ("info",),
            info={"type": "object", "additionalProperties": _TEXT},
            id=_TEXT,
            arrived=_NUMBER,
            due=_TIME_OR_NONE,
            finish=_TIME_OR_NONE,
            lateness=_NUMBER,
            cancelled=_FLAG,
        ),
        "Preview": _object(
            ("sync",),
            sync=_sync(_list(_TEXT)),
            strategy=_TEXT,
            text=_TEXT,
            makespan_before=_NUMBER,
            makespan=_NUMBER,
            tardiness=_NUMBER,
            moved=_COUNT,
            blocked=_list(_TEXT),
            changed=_list(_object(job=_TEXT, finish_before=_TIME_OR_NONE, finish=_TIME_OR_NONE, due=_TIME_OR_NONE)),
        ),
        "State": _state(),
    }


def _sync(each: dict[str, Any]) -> dict[str, Any]:
    return _object(new=each, changed=each, unchanged=each, missing=each)


def _state() -> dict[str, Any]:
    operations = _list(_ref("Operation"))
    return _object(
        ("start", "zone", "objective_bound"),
        format=_COUNT,
        strategy=_TEXT,
        objective=_TEXT,
        start=_TEXT,
        zone=_TEXT,
        unit=_TEXT,
        objective_bound=_NUMBER,
        makespan=_NUMBER,
        lower_bound=_NUMBER,
        tardiness=_NUMBER,
        flow_time=_NUMBER,
        messages=_COUNT,
        operations=operations,
        interrupted=operations,
        replans=_list(_ref("Replan")),
        jobs=_list(_ref("Outcome")),
        blocked=_list(_TEXT),
        notes=_list(_TEXT),
        overdue_waits=_list(_object(job=_TEXT, stage=_TEXT, by=_NUMBER)),
        lapsed_pins=_list(_object(machine=_TEXT, job=_TEXT, at=_NUMBER)),
        reports=_list(_ref("Event")),
        now=_NUMBER,
        idle=_FLAG,
        events=_list(_ref("Event")),
        serving=_FLAG,
        planned_makespan=_NUMBER,
        unfinished=_COUNT,
        down=_list(_TEXT),
        dashboard=_TEXT_OR_NONE,
        serial=_COUNT,
        real=_FLAG,
        paused=_FLAG,
        speed=_NUMBER,
        missing=_list(_TEXT),
        away=_list(_TEXT),
        troubles=_list(_ref("Trouble")),
        planning=_object(strategy=_TEXT, seconds=_NUMBER, share=_TIME_OR_NONE) | {"type": ["object", "null"]},
        pins={"type": "object", "additionalProperties": _list(_TEXT)},
        machines=_list(
            _object(
                name=_TEXT,
                stage=_TEXT,
                state=_TEXT,
                job=_TEXT_OR_NONE,
                down_until=_TIME_OR_NONE,
                overdue_since=_TIME_OR_NONE,
            )
        ),
        running=operations,
        ready=operations,
        next={"type": "object", "additionalProperties": _TEXT},
        starts_later=_FLAG,
        forecast=operations,
        forecast_makespan=_NUMBER,
        forecast_lower_bound=_NUMBER,
    )
