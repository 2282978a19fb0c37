"""Lists the public surface of the installed flowshop, one fact on each line, using nothing but that surface.

At a release, keep its list: python -m tests.release.surface > tests/fixtures/release-N/surface.txt
"""

import dataclasses
import inspect
import json
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from typer.main import get_command

from flowshop import api
from flowshop.cli.main import app
from tests.release.xmpp_client import XmppOperator
from tests.support.commands import Processes, eventually, in_process, write_json

SHOP = {
    "start": "2027-03-08T05:00",
    "stages": [
        {"name": "Cut", "machines": 2, "changeover": 2},
        {"name": "Paint", "machines": 1, "resumable": True},
    ],
    "closed": [{"stage": "Paint", "from": 20, "to": 22}],
    "jobs": [
        {"id": "J1", "times": [12, 7], "family": "red", "due": 20},
        {"id": "J2", "times": [5, 30], "family": "blue", "weight": 2},
        {"id": "J3", "times": [9, 4], "family": "green", "release": 1},
    ],
    "events": [{"at": 4, "type": "breakdown", "machine": "Cut-1", "duration": 3}],
}
ORDER = {"type": "order", "jobs": [{"id": "R9", "times": [5, 9], "due": 30, "family": "red"}]}
EVENTS = [
    {"type": "order", "jobs": [{"id": f"R{number}", "times": [500, 900]} for number in range(4)]},
    {"type": "breakdown", "machine": "Paint-1"},
    {"type": "repair", "machine": "Paint-1"},
    {"type": "expedite", "job": "R1"},
    {"type": "update", "job": "R2", "times": [500, 800], "due": 5000},
    {"type": "cancel", "job": "R3"},
    {"type": "strategy", "name": "edd"},
]


def fields(where, value):
    """The path of every field in a JSON value, with the kind of its value unless that is null."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{where}.{key}"
            yield from fields(f"{where}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from fields(f"{where}[]", item)
    elif value is not None:
        yield f"{where} is {'text' if isinstance(value, str) else 'a flag' if isinstance(value, bool) else 'a number'}"


def arguments(where, function):
    parameters = inspect.signature(function).parameters.values()
    required = [it.name for it in parameters if it.default is it.empty and it.kind < it.VAR_POSITIONAL]
    required += [it.name for it in parameters if it.default is it.empty and it.kind is it.KEYWORD_ONLY]
    yield f"{where} {'is awaited' if inspect.iscoroutinefunction(function) else 'is called'}, and needs {required}"
    for place, parameter in enumerate(parameters):
        yield f"{where} takes {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{where} takes {parameter.name} at place {place}"
        if parameter.default not in (parameter.empty, None, ()):
            yield f"{where} takes {parameter.name}, by default {parameter.default!r}"


def python_names():
    instances = {api.Result: api.plan(SHOP, "spt"), api.Scenario: api.load(SHOP)}
    for name in api.__all__:
        value = getattr(api, name)
        yield f"api.{name}"
        if not inspect.isclass(value):
            yield from arguments(f"api.{name}", value)
        elif issubclass(value, Exception):
            yield from (f"api.{name} is a {base.__name__}" for base in value.__mro__)
        else:
            declared = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
            for member in {*dir(instances.get(value, value)), *declared}:
                if not member.startswith("_"):
                    yield f"api.{name}.{member}"
                    if inspect.isfunction(method := getattr(value, member, None)):
                        yield from arguments(f"api.{name}.{member}", method)


def commands(where="flowshop", command=None):
    command = command or get_command(app)
    yield where
    yield f"{where} needs {sum(parameter.required for parameter in command.params)} arguments"
    for parameter in command.params:
        for flag in parameter.opts if parameter.param_type_name == "option" else ():
            yield f"{where} {flag}{'' if parameter.is_flag else ' VALUE'}"
            if parameter.multiple:
                yield f"{where} {flag} may be repeated"
            if parameter.envvar:
                yield f"{where} {flag} is also ${parameter.envvar}"
    places = sum(parameter.param_type_name == "argument" for parameter in command.params)
    yield from (f"{where} takes argument {place + 1}" for place in range(places))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(f"{where} {name}", subcommand)


def printed(*command):
    return json.loads(in_process(*command, "--json").stdout)


def json_output(folder):
    shop = write_json(folder / "shop.json", SHOP)
    result = printed("plan", shop, "--strategy", "spt")
    yield from fields("plan --json: ", result)
    yield from fields("check --json: ", printed("check", shop, write_json(folder / "result.json", result)))
    yield from fields("experiment --json: ", printed("experiment", "rush", "--instances", 2, "--strategy", "spt"))


def live_shop(folder):
    """The shop works to its end, to have a history. Then it takes more work, with its clock all but still."""
    state = "--state", folder / "state"
    with Processes(folder) as processes:
        processes.serve("serve", write_json(folder / "shop.json", SHOP), "--strategy", "spt", "--speed", 1000, *state)
        eventually(lambda: printed("status", *state)["idle"])
    with Processes(folder) as processes:
        processes.serve("serve", "--speed", 0.001, *state)
        yield from operator_messages(folder / "state")
        yield from fields("send --dry-run --json: ", printed("send", "order", "--job", "R8=1,2", "--dry-run", *state))
        yield from fields("send --json: ", printed("send", "order", "--job", "R8=1,2", *state))
        status = printed("status", *state)
        yield from fields("status --json: ", status)
        yield from http_routes(status["dashboard"])
    yield from fields("replay --json: ", printed("replay", *state))


def operator_messages(state):
    questions = [
        *({"type": "event", "event": event} for event in EVENTS),
        {"type": "event", "event": {"type": "repair", "machine": "No such machine"}},
        {"type": "status"},
        {"type": "status", "brief": True},
        {"type": "shop"},
        {"type": "preview", "event": ORDER, "strategies": ["spt"]},
        {"type": "no such type"},
    ]
    with XmppOperator(state) as operator:
        for question in questions:
            asked = " ".join(filter(None, [question["type"], question.get("event", {}).get("type")]))
            for answer in operator.ask(question):
                yield from fields(f"XMPP {asked} -> {answer['content']['type']}: ", answer)


def http_routes(dashboard):
    base, _, token = dashboard.partition("/?token=")

    def request(route, body=None, token=token):
        data = None if body is None else json.dumps(body).encode()
        try:
            return build_opener(ProxyHandler({})).open(
                Request(base + route, data, {"Authorization": f"Bearer {token}"})
            )
        except HTTPError as refusal:
            return refusal

    for route, body, key in [
        ("/healthz", None, "none"),
        ("/api/state", None, "wrong"),
        ("/api/state", None, token),
        ("/api/preview", {"event": ORDER, "strategies": ["spt"]}, token),
        ("/api/events", ORDER, token),
        ("/api/events", {"type": "repair", "machine": "Cut-1"}, token),
        ("/api/events", {"type": "no such type"}, token),
    ]:
        with request(route, body, key) as answer:
            yield from fields(f"HTTP {route} -> {answer.status}: ", json.load(answer))
    with request("/api/openapi.json") as answer:
        paths = json.load(answer)["paths"]
        yield from (f"OpenAPI has {method} {path}" for path in paths for method in paths[path])
    with request("/metrics") as answer:
        yield from re.findall(r"^# TYPE (flowshop_.*)", answer.read().decode(), re.MULTILINE)
    with request("/api/stream") as stream:
        kinds = set()
        while kinds < {"operation", "interrupted", "downtime", "event", "replan", "job"}:
            label, _, text = stream.readline().decode().strip().partition(": ")
            if label == "event":
                kind = text
            elif label == "data":
                kinds.add(kind)
                yield from fields(f"HTTP /api/stream {kind}: ", json.loads(text))


def surface():
    with TemporaryDirectory() as folder:
        return {*python_names(), *commands(), *json_output(Path(folder)), *live_shop(Path(folder))}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
