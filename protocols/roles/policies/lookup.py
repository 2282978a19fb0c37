"""Which policy an agent has: an object that a program has passed, or one that is installed under a name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import TypeVar

from ....shop.errors import InputError, suggestion
from .interface import JobPolicy, MachinePolicy

EVERY = "*"
"""As a machine's or a job's name, it stands for all that have no policy under their own name."""

_GROUPS: dict[type, str] = {MachinePolicy: "flowshop.machine_policies", JobPolicy: "flowshop.job_policies"}

P = TypeVar("P", MachinePolicy, JobPolicy)


@dataclass(frozen=True)
class Policies:
    """Policy objects for the agents of this process, by machine's name and by job's id."""

    machines: Mapping[str, MachinePolicy] = field(default_factory=dict)
    jobs: Mapping[str, JobPolicy] = field(default_factory=dict)


def policy_name(agent: str, names: Mapping[str, str]) -> str | None:
    return names.get(agent, names.get(EVERY))


def policy_of(kind: type[P], agent: str, objects: Mapping[str, P], name: str | None) -> P | None:
    """The agent's own object, or else the installed policy that the manager names, or else the object for all."""
    if agent in objects or name is None:
        return objects.get(agent, objects.get(EVERY))
    return load_policy(kind, name)


def load_policy(kind: type[P], name: str) -> P:
    """A new object of the policy that is installed under this name, or that `module:Class` names."""
    what = "machine policy" if kind is MachinePolicy else "job policy"
    installed = _installed(_GROUPS[kind])
    if name not in installed and ":" not in name:
        raise InputError(
            f'There is no {what} "{name}". {suggestion(name, installed)} '
            f"Install yours under the entry point group {_GROUPS[kind]}, or name it as module:Class."
        )
    try:
        loaded = (installed.get(name) or EntryPoint(name, name, _GROUPS[kind])).load()
        policy = loaded if isinstance(loaded, kind) else loaded()
    except Exception as error:
        hint = " Install its module, or put its folder on PYTHONPATH." if isinstance(error, ImportError) else ""
        cause = f"{type(error).__name__}: {error}.{hint}"
        raise InputError(f'The {what} "{name}" could not be loaded: {cause}') from error
    if not isinstance(policy, kind):
        raise InputError(f'The {what} "{name}" must extend flowshop.api.{kind.__name__}.')
    return policy


@cache
def _installed(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in sorted(entry_points(group=group), key=lambda entry: entry.name)}
