"""From the policies that a user gives, as objects or by name, to what a shop and its hosts are started with."""

from collections.abc import Collection, Mapping
from typing import TypeAlias

from msgspec.structs import replace

from ..protocols.roles.policies.interface import JobPolicy, MachinePolicy
from ..protocols.roles.policies.lookup import EVERY, P, Policies, load_policy
from ..protocols.state.entries import RunConfig
from ..shop.errors import InputError, suggestion
from ..shop.events import AddMachine, Order, Sync
from ..shop.scenario import Scenario

MachinePolicies: TypeAlias = Mapping[str, MachinePolicy | str] | None
JobPolicies: TypeAlias = Mapping[str, JobPolicy | str] | None


class GivenPolicies:
    """`objects` stay in this process. Names become part of a shop's configuration, and so reach any host."""

    def __init__(self, machines: MachinePolicies = None, jobs: JobPolicies = None) -> None:
        machine_objects, self._machine_names = _sorted_out(MachinePolicy, "machine", machines)
        job_objects, self._job_names = _sorted_out(JobPolicy, "job", jobs)
        self.objects = Policies(machine_objects, job_objects)

    def named_in(self, config: RunConfig) -> RunConfig:
        return replace(config, machine_policies=self._machine_names, job_policies=self._job_names)

    def applied_to(self, config: RunConfig) -> RunConfig:
        self.require_known([config.scenario])
        return self.named_in(config)

    def applied_to_live(self, config: RunConfig | None) -> RunConfig | None:
        """`config` is None for a shop that resumes."""
        if config is not None:
            self.require_known([config.scenario], takes_orders=True)
            return self.named_in(config)
        if self._machine_names or self._job_names:
            raise InputError("A shop that resumes keeps the named policies that it was founded with. Give none.")
        return None

    def require_known(self, scenarios: Collection[Scenario], *, takes_orders: bool = False) -> None:
        """A policy for a mistyped name would silently do nothing. A shop that `takes_orders` may get any job later."""
        events = [event for scenario in scenarios for event in scenario.events]
        machines = [name for scenario in scenarios for name in scenario.shop.stage_of]
        machines += [event.machine for event in events if isinstance(event, AddMachine)]
        _require_known("machine", [*self.objects.machines, *self._machine_names], machines)
        if not takes_orders:
            lists = [each.jobs for each in (*scenarios, *events) if isinstance(each, Scenario | Order | Sync)]
            _require_known("job", [*self.objects.jobs, *self._job_names], [job.id for jobs in lists for job in jobs])


def _sorted_out(kind: type[P], owner: str, given: Mapping[str, P | str] | None) -> tuple[dict[str, P], dict[str, str]]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{owner}_policies must be a dict from each {owner}'s name to its policy.")
    objects, names = {}, {}
    for key, policy in (given or {}).items():
        if isinstance(policy, str):
            load_policy(kind, policy)
            names[key] = policy
        elif isinstance(policy, kind):
            objects[key] = policy
        else:
            hint = (
                f" Write {policy.__name__}() to make one."
                if isinstance(policy, type) and issubclass(policy, kind)
                else ""
            )
            raise InputError(
                f'The policy for {owner} "{key}" is {policy!r:.80}, and not a {kind.__name__} object.{hint}'
            )
    return objects, names


def _require_known(owner: str, names: list[str], known: list[str]) -> None:
    for name in sorted(set(names) - {EVERY, *known}, key=str):
        raise InputError(
            f'A policy is given for "{name}", but there is no such {owner}. {suggestion(str(name), known)}'
        )
