"""Agents' addresses. They are generated, never a user's text, and begin with the kind that the server vouches for."""

MANAGER = "manager"
STRATEGY = "strategy"
SCENARIO_OPERATOR = "operator-scenario"


def kind_of(address: str) -> str:
    """One of manager, strategy, operator, job, machine, job-host and machine-host."""
    first, _, rest = address.partition("-")
    return f"{first}-host" if rest.startswith("host-") else first
