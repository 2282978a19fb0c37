"""What stands round every route: the token, the check on other sites, the security headers, and refusals as JSON."""

import hmac
from collections.abc import Mapping

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from ..formats.exact_json import dumps
from ..shop.errors import FlowshopError, InputError, Refused

MAX_BODY = 4 * 2**20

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


def admission(token: str) -> Middleware:
    """There is no cookie, so a browser never adds the token to another site's request."""

    @web.middleware
    async def admit(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path == "/healthz" or _is_static(request):
            return await handler(request)
        if not hmac.compare_digest(_offered_token(request).encode(errors="replace"), token.encode()):
            advice = "Open the address that `flowshop status` prints, or send its token as `Authorization: Bearer`."
            return _refusal(401, f"The token is missing or wrong. {advice}", {"WWW-Authenticate": "Bearer"})
        if request.method not in ("GET", "HEAD") and _is_from_another_site(request):
            return _refusal(403, "Another site's page may not post to the shop.")
        return await handler(request)

    return admit


def _offered_token(request: web.Request) -> str:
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
    except InputError as error:
        return _refusal(400, str(error))
    except Refused as error:
        return _refusal(409, str(error))
    except FlowshopError as error:
        return _refusal(503, str(error))
    except web.HTTPRequestEntityTooLarge:
        return _refusal(413, f"The body is over the limit of {MAX_BODY // 2**20} MiB. Split the order.")
    except web.HTTPMethodNotAllowed as error:
        allowed = ", ".join(sorted(error.allowed_methods))
        return _refusal(405, f"{request.path} takes {allowed}, not {request.method}.", {"Allow": allowed})
    except web.HTTPNotFound:
        return _refusal(404, f"There is nothing at {request.path[:200]}. /api/openapi.json lists the routes.")


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers["Cache-Control"] = "no-cache" if _is_static(request) else "no-store"
