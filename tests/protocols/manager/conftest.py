from contextlib import ExitStack, closing

import pytest

from tests.support.memory_shop import MemoryShop


@pytest.fixture
def open_shop(tmp_path):
    """Opens a MemoryShop in the test's folder."""
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(closing(MemoryShop(tmp_path, *arguments, **options)))
