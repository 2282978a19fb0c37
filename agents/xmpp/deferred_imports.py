"""Importing SPADE and pyjabber without pyjabber's database, which nothing here uses.

It brings in SQLAlchemy and Alembic, and that is half of the time that a process takes to start.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType


@contextmanager
def deferring(module: str, *classes: str, **known: object) -> Iterator[None]:
    """Whoever imports these classes within the block gets functions that load the module when they are called.

    `known` gives other names of the module their values. After the block, it is imported as usual.
    """
    if module in sys.modules:
        yield
        return
    stand_in = sys.modules[module] = ModuleType(module)
    vars(stand_in).update({name: _constructor(module, name) for name in classes}, **known)
    try:
        yield
    finally:
        del sys.modules[module]


def _constructor(module: str, name: str) -> Callable[..., object]:
    return lambda *arguments, **keywords: getattr(import_module(module), name)(*arguments, **keywords)
