"""Which role each event takes. `view` only reads, `floor` reports what has happened, and `plan` decides."""

from aiohttp import web

from ..formats.scenario.schema import EVENTS
from ..journal.tokens import Role, TokenHolder
from ..protocols.messages.operator import FLOOR_EVENTS
from ..shop.events import Undo
from .guards import require_role
from .shop_access import ShopAccess


def _role_for(event_type: object) -> Role:
    """A type that does not exist is left for the reader of events to refuse."""
    is_planners = isinstance(event_type, str) and event_type in EVENTS and event_type not in FLOOR_EVENTS
    return "plan" if is_planners else "floor"


def event_types_of(holder: TokenHolder) -> list[str]:
    return [event_type for event_type in EVENTS if holder.has_role(_role_for(event_type))]


def require_may_send(request: web.Request, event_type: object) -> None:
    require_role(request, _role_for(event_type), f'send "{event_type}"')


def require_may_undo(request: web.Request, undo: Undo, access: ShopAccess) -> None:
    """To undo an event takes the role that it took to send it."""
    undone = access.event(undo.event)
    while isinstance(undone, Undo):
        undone = access.event(undone.event)
    if undone:
        require_role(request, _role_for(undone.type), f'undo "{undone.type}"')
