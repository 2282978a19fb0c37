"""Which rules a shop makes use of. A special kernel or bound lists the features that it handles.

It may be used only where `features_of(situation) in HANDLED`, so a new feature can be slow but is never ignored.
"""

from collections.abc import Iterator
from enum import Flag, auto

from .model import Shop, Stage
from .situation import Situation
from .ticks import UNIT


class Feature(Flag):
    """Something that the paper's shop does not have.

    Ready times, skipped stages, running operations and broken machines are part of every shop, and are not listed.
    """

    NONE = 0
    MACHINE_TIMES = auto()
    """A job's time depends on the machine: times by machine, or a stage with unequal speeds."""
    SPEEDS = auto()
    """Some machine's speed is not 1, so times must be taken from `Shop.time_on`."""
    CHANGEOVERS = auto()
    OWN_CHANGEOVERS = auto()
    """Some machine has changeovers of its own, so they must be taken from `Shop.changeover_of`."""
    CHANGEOVERS_AHEAD = auto()
    TRANSFERS = auto()
    CLOSED_TIME = auto()
    """Some machine is not always open."""
    OWN_HOURS = auto()
    """The machines are not all open at the same times."""
    PAUSES = auto()
    """A resumable stage has a machine or a resource that closes."""
    BUFFERS = auto()
    MAX_WAITS = auto()
    BATCHES = auto()
    RESOURCES = auto()
    PINS = auto()
    REFUSALS = auto()
    EXPEDITED = auto()
    TARDINESS = auto()
    FLOW_TIME = auto()


def features_of(situation: Situation) -> Feature:
    """The features that bear on the rest of the shop's work."""
    shop, jobs = situation.shop, [state.job for state in situation.jobs]
    found = shop_features(shop)
    if all(job.family is None for job in jobs):
        found &= ~(Feature.CHANGEOVERS | Feature.OWN_CHANGEOVERS | Feature.CHANGEOVERS_AHEAD)
    if any(dict in map(type, job.times) for job in jobs):
        found |= Feature.MACHINE_TIMES
    if shop.resources and any(job.needs for job in jobs):
        found |= Feature.RESOURCES
    if any(situation.pins.values()):
        found |= Feature.PINS
    if situation.refusals:
        found |= Feature.REFUSALS
    if any(state.expedited for state in situation.jobs):
        found |= Feature.EXPEDITED
    return found


def shop_features(shop: Shop) -> Feature:
    """The features that follow from the shop's structure, whatever its jobs. Pins are not among them."""
    found = {"tardiness": Feature.TARDINESS, "flow-time": Feature.FLOW_TIME}.get(shop.objective, Feature.NONE)
    closing = {hours for hours in shop.hours.values() if not hours.always}
    if closing:
        found |= Feature.CLOSED_TIME
        if len(set(shop.hours.values())) > 1:
            found |= Feature.OWN_HOURS
    for stage in shop.stages:
        for feature in _stage_features(shop, stage):
            found |= feature
    return found


def _stage_features(shop: Shop, stage: Stage) -> Iterator[Feature]:
    speeds = {shop.spec_of(machine).speed for machine in stage.machines}
    if len(speeds) > 1:
        yield Feature.MACHINE_TIMES
    if any(spec.speed != UNIT for spec in stage.specs.values()):
        yield Feature.SPEEDS
    changeovers = list({id(each): each for each in map(shop.changeover_of, stage.machines)}.values())
    for changeover in changeovers:
        if changeover.takes_time:
            yield Feature.CHANGEOVERS
            if any(other is not stage.changeover for other in changeovers):
                yield Feature.OWN_CHANGEOVERS
            if changeover.ahead:
                yield Feature.CHANGEOVERS_AHEAD
            if changeover.needs:
                yield Feature.RESOURCES
    hours = [*(shop.hours[machine] for machine in stage.machines), *shop.resource_hours.values()]
    if stage.resumable and not all(each.always for each in hours):
        yield Feature.PAUSES
    if stage.batch is not None:
        yield Feature.BATCHES
    if stage.needs:
        yield Feature.RESOURCES
    # No job comes to the first stage from another, so these rules mean nothing there.
    if stage is not shop.stages[0]:
        if stage.transfer:
            yield Feature.TRANSFERS
        if stage.buffer is not None:
            yield Feature.BUFFERS
        if stage.max_wait is not None:
            yield Feature.MAX_WAITS
