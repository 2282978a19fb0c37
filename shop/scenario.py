"""A shop, its first jobs, and what will happen to it."""

from msgspec import Struct

from .events import Event
from .model import Job, Shop


class Scenario(Struct, frozen=True, omit_defaults=True):
    """`events` stand as listed; `playing_order` sorts them."""

    shop: Shop
    jobs: tuple[Job, ...] = ()
    events: tuple[Event, ...] = ()
