"""Agents' addresses. They are generated, never a user's text, and begin with the kind that the server vouches for."""

from hashlib import sha256

MANAGER = "manager"
STRATEGY = "strategy"
SCENARIO_OPERATOR = "operator-scenario"

RESOURCE_PREFIX = "machine-resource"
"""Resource agents live on the machine hosts, and log in with the machines' secret."""


def own_machine_address(machine: str) -> str:
    """The address of a user's own agent for this machine. It is the same each time that the agent starts."""
    return f"machine-own-{sha256(machine.encode(errors='surrogatepass')).hexdigest()[:24]}"


def kind_of(address: str) -> str:
    """One of manager, strategy, operator, job, machine, resource, job-host and machine-host."""
    if address.startswith(RESOURCE_PREFIX):
        return "resource"
    first, _, rest = address.partition("-")
    return f"{first}-host" if rest.startswith("host-") else first
