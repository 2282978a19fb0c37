"""The guards on every route: tokens and roles, the check on other sites, security headers, and refusals as JSON."""

import asyncio
import hmac
from collections.abc import Mapping

from aiohttp import web
from aiohttp.typedefs import Handler

from ..formats.exact_json import dumps
from ..journal.tokens import OWNER, Role, TokenHolder, TokenStore
from ..shop.errors import FlowshopError, InputError, Refused, TryLater

MAX_BODY = 4 * 2**20

_OPEN_PATHS = ("/healthz", "/readyz")
_RECHECK_SECONDS = 0.25

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the page's address holds the token
    "X-Content-Type-Options": "nosniff",
}


def json_response(data: object, status: int = 200, headers: Mapping[str, str] | None = None) -> web.Response:
    return web.json_response(text=dumps(data), status=status, headers=headers)


def _refusal(status: int, text: str, headers: Mapping[str, str] | None = None) -> web.Response:
    # A header or a path that is quoted in the text may hold bytes that are no characters.
    return json_response({"error": text.encode(errors="replace").decode()}, status, headers)


def _is_static(request: web.Request) -> bool:
    return isinstance(request.match_info.route.resource, web.StaticResource)


class _UnknownToken(Exception):
    pass


class _Forbidden(Exception):
    pass


class Gate:
    """Admits the owner's token and the named ones. There is no cookie, which a browser would add for other sites."""

    def __init__(self, owners_token: str, named: TokenStore | None = None) -> None:
        self._owners_token, self._named = owners_token.encode(), named

    def holder_of(self, request: web.Request) -> TokenHolder | None:
        token = token_of(request)
        if hmac.compare_digest(token.encode(errors="replace"), self._owners_token):
            return OWNER
        return self._named.holder_of(token) if self._named else None

    @web.middleware
    async def admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path in _OPEN_PATHS or _is_static(request):
            return await handler(request)
        caller_of(request)
        if request.method not in ("GET", "HEAD") and _is_from_another_site(request):
            raise _Forbidden("Another site's page may not post here.")
        return await handler(request)


GATE = web.AppKey("gate", Gate)


def caller_of(request: web.Request) -> TokenHolder:
    """Looked up at each call, so that a token that is revoked during a slow request can do nothing more."""
    if caller := request.app[GATE].holder_of(request):
        return caller
    raise _UnknownToken


def require_role(request: web.Request, needed: Role, action: str) -> None:
    caller = caller_of(request)
    if not caller.has_role(needed):
        raise _Forbidden(f'The token "{caller.name}" has the role {caller.role}. To {action} takes the role {needed}.')


def is_revoked(request: web.Request) -> bool:
    return request.app[GATE].holder_of(request) is None


async def revocation(request: web.Request) -> None:
    """Return once the request's token is revoked. Another process does that, so the store is polled."""
    while not is_revoked(request):
        await asyncio.sleep(_RECHECK_SECONDS)


def token_of(request: web.Request) -> str:
    scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
    return credentials.strip() if scheme.lower() == "bearer" else request.query.get("token", "")


def _is_from_another_site(request: web.Request) -> bool:
    """A browser's own word also holds behind a proxy that rewrites the host. Programs send neither header."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host


@web.middleware
async def explain_refusals(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except _UnknownToken:
        advice = "Open the address that `flowshop status` prints, or send your token as `Authorization: Bearer`."
        return _refusal(401, f"The token is missing, wrong or revoked. {advice}", {"WWW-Authenticate": "Bearer"})
    except _Forbidden as error:
        return _refusal(403, str(error))
    except InputError as error:
        return _refusal(400, str(error))
    except TryLater as error:
        return _refusal(503 if error.reason == "disk" else 429, str(error), {"Retry-After": str(error.retry_after)})
    except Refused as error:
        return _refusal(409, str(error))
    except FlowshopError as error:
        return _refusal(503, str(error), {"Retry-After": "1"})
    except web.HTTPRequestEntityTooLarge:
        return _refusal(413, f"The body is over the limit of {request.client_max_size // 2**20} MiB. Send it in parts.")
    except web.HTTPMethodNotAllowed as error:
        allowed = ", ".join(sorted(error.allowed_methods))
        return _refusal(405, f"{request.path} takes {allowed}, not {request.method}.", {"Allow": allowed})
    except web.HTTPNotFound:
        return _refusal(404, f"There is nothing at {request.path[:200]}. /api/openapi.json lists the routes.")


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers["Cache-Control"] = "no-cache" if _is_static(request) else "no-store"
