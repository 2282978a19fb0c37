import pytest
from hypothesis import HealthCheck, settings

from flowshop.scheduling.strategies import registry

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

pytest_plugins = ["tests.support.servers"]


@pytest.fixture(autouse=True)
def only_the_tests_own_strategies(monkeypatch):
    """What another test has registered would take part in experiments and comparisons."""
    monkeypatch.setattr(registry, "_registered", {})
