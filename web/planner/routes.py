"""The planner's page and the routes under /planner/ that only it uses. They are not public.

No route takes a path: files come in as bytes, and go out as downloads.
"""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import ExitStack, aclosing, asynccontextmanager
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

import msgspec
from aiohttp import web

from ...formats.charts.chart_data import result_data
from ...formats.exact_json import dumps
from ...formats.results.writing import result_bytes
from ...formats.scenario.scenario_json import scenario_to_json
from ...shop.errors import InputError, Refused, RunError
from ...shop.model import Objective
from ...shop.validation import MAX_FILE_BYTES
from ...system.files import locked, make_private_folder
from ..event_stream import Streams, message
from ..guards import Gate, json_response
from ..listener import STATIC, guarded_app, listening
from ..requests import body_of
from .going_live import LiveShopStarter
from .outcome import comparison, figures
from .project import Project
from .session import Session
from .workspace import Workspace


@asynccontextmanager
async def planner_page(state: Path, files: Sequence[tuple[str, bytes]], token: str, port: int) -> AsyncIterator[int]:
    """Serve the page on loopback, and yield the port. With no `files`, or the same ones, it goes on where it was."""
    with ExitStack() as stack:
        try:
            make_private_folder(folder := state / "planner")
            stack.enter_context(locked(folder / "lock"))
        except BlockingIOError:
            raise RunError(f"The page for {state} is open already. Use it, or another --state folder.") from None
        except OSError as error:
            raise InputError(f"{state} cannot be used as the state folder: {error.strerror}.") from None
        workspace = Workspace(Project(folder))
        if files:
            workspace.add_files(files, replacing_all=True)
        session, streams = Session(workspace), Streams()
        starter = LiveShopStarter(state, session.tell)
        app = guarded_app(_Routes(session, starter, streams).table(), Gate(token), streams, MAX_FILE_BYTES)
        try:
            async with listening(app, "127.0.0.1", port) as bound:
                yield bound
        finally:
            await starter.stop()
            await session.close()


class _Routes:
    def __init__(self, session: Session, starter: LiveShopStarter, streams: Streams) -> None:
        self._session, self._starter, self._streams = session, starter, streams
        self._workspace, self._project = session.workspace, session.workspace.project

    def table(self) -> list[web.RouteDef]:
        workspace, project = self._workspace, self._project
        edits: dict[str, Callable[..., None]] = {
            "remove-file": workspace.remove_file,
            "example": workspace.open_example,
            "correct": workspace.correct_reading,
            "stage": workspace.set_stage,
            "shifts": workspace.set_shifts,
            "add-span": workspace.add_span,
            "remove-span": workspace.remove_span,
            "pin": workspace.pin,
            "undo": project.undo,
            "redo": project.redo,
            "keep": workspace.keep_alternative,
            "restore": workspace.restore_alternative,
            "delete": project.delete_alternative,
            "stop": lambda: None,  # every action ends the search first
        }
        others: dict[str, Callable[..., Any]] = {
            "search": self._search,
            "go-live": self._go_live,
            "resume-live": self._starter.resume,
            "stop-live": self._starter.stop,
        }
        return [
            web.get("/", self._page),
            web.get("/planner/states", self._states),
            web.get("/planner/comparison", self._comparison),
            web.get("/planner/download/{name:scenario.json|mapping.json|plan.xlsx|report.html}", self._download),
            web.post("/planner/file", self._upload),
            *(web.post(f"/planner/{name}", partial(self._edit, edit)) for name, edit in edits.items()),
            *(web.post(f"/planner/{name}", partial(self._call, action)) for name, action in others.items()),
        ]

    async def _page(self, request: web.Request) -> web.FileResponse:
        return web.FileResponse(STATIC / "planner" / "index.html")

    async def _states(self, request: web.Request) -> web.StreamResponse:
        async with aclosing(self._session.states()) as states:
            return await self._streams.serve(request, (message("state", state) async for state in states))

    async def _upload(self, request: web.Request) -> web.Response:
        name = request.query.get("name", "").strip()
        if not 0 < len(name) <= 255 or not name.isprintable():
            raise InputError("A file's name must have 1 to 255 printable characters.")
        await self._session.act(partial(self._workspace.add_files, [(name, await body_of(request))]))
        return json_response(self._session.state)

    async def _edit(self, edit: Callable[..., None], request: web.Request) -> web.Response:
        await self._session.act(partial(edit, **await _arguments(edit, request)))
        return json_response(self._session.state)

    async def _call(self, action: Callable[..., Any], request: web.Request) -> web.Response:
        await action(**await _arguments(action, request))
        return json_response(self._session.state)

    async def _search(self, objective: Objective) -> None:
        self._session.start_search(objective)

    async def _go_live(self, real: bool) -> None:
        workspace, project = self._workspace, self._project
        chosen = await self._session.act(lambda: (workspace.scenario(project.draft), workspace.plan(project.draft)))
        await self._starter.found(*chosen, real)

    async def _comparison(self, request: web.Request) -> web.Response:
        """`first` and `second` name alternatives. An empty name stands for the plan as it is now."""

        def compare() -> dict[str, Any]:
            names = (request.query.get(side) for side in ("first", "second"))
            drafts = (self._project.alternative(name) if name else self._project.draft for name in names)
            first, second = map(self._workspace.result, drafts)
            sides = [{"figures": figures(each), "chart": result_data(each)} for each in (first, second)]
            return {"sides": sides, **comparison(first, second)}

        return json_response(await self._session.act(compare))

    async def _download(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        body = await self._session.act(partial(self._content_of, name))
        return web.Response(body=body, headers={"Content-Disposition": f'attachment; filename="{name}"'})

    def _content_of(self, name: str) -> bytes:
        workspace, draft = self._workspace, self._project.draft
        if name == "scenario.json":
            return f"{dumps(scenario_to_json(workspace.scenario(draft)), indent=True)}\n".encode()
        if name != "mapping.json":
            return result_bytes(workspace.result(draft), Path(name).suffix)
        if mapping := workspace.sources(draft).mapping:
            return mapping
        raise Refused("There is no mapping to save: only tables that have been read have one.")


async def _arguments(function: Callable[..., Any], request: web.Request) -> dict[str, Any]:
    """The request's JSON object, checked against the names and types of the function's parameters."""
    parameters: list[Parameter] = list(signature(function).parameters.values())
    kind = msgspec.defstruct("Arguments", [(it.name, it.annotation) for it in parameters], forbid_unknown_fields=True)
    try:
        return msgspec.structs.asdict(msgspec.json.decode(await body_of(request), type=kind))
    except (msgspec.MsgspecError, RecursionError, UnicodeError) as error:
        raise InputError(f"The request cannot be read: {error}.") from None
