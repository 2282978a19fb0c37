import pytest

from flowshop.scheduling.strategies import registry


@pytest.fixture(autouse=True)
def only_the_tests_own_strategies(monkeypatch):
    """What another test has registered would take part by default."""
    monkeypatch.setattr(registry, "_registered", {})
