"""The SPADE agents, a file for each, which drive the roles of protocols/ over XMPP.

`MachineAgent` and `OperatorAgent` are public: users subclass them, as docs/agents.md shows.
It may import system, shop, scheduling, formats, protocols, journal and simulation.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .machine import MachineAgent, MachineOperation
    from .operator import OperatorAgent

__all__ = ["MachineAgent", "MachineOperation", "OperatorAgent"]

_MODULES = {"MachineAgent": "machine", "MachineOperation": "machine", "OperatorAgent": "operator"}


def __getattr__(name: str) -> Any:
    """SPADE takes a second to import, so it is loaded only when one of these classes is asked for."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
