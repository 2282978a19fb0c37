"""The fault simulation, and proof that it would notice."""

import re

import pytest
from msgspec.structs import replace

from flowshop.journal.database import Journal
from flowshop.protocols.state.blackboard import Blackboard
from flowshop.protocols.state.entries import RunConfig
from tests.support.checker_cases import job, shop
from tests.support.fault_simulation import endure


@pytest.mark.parametrize("first", range(0, 150, 25))
def test_nothing_is_lost_or_doubled_whatever_fails(first):
    for seed in range(first, first + 25):
        endure(seed)


@pytest.mark.parametrize(
    "seed", [4548, 7119, 8709, 10897, 15644, 21764, 22423, 22637, 27643, 63346, 63759, 66820, 93565]
)
def test_seeds_that_reach_rare_corners(seed):
    endure(seed)


def test_an_instant_is_settled_after_a_crash_though_the_clock_had_been_read_past_it():
    board = Blackboard.founded(RunConfig(shop(job("J", 1, 1)), "fifo"))
    board.pace = replace(board.pace, reading=7)
    board.advance(5)
    assert board.pace.reading == board.now


class WithoutReceipts(Journal):
    def write(self, batch):
        super().write(replace(batch, receipt=None))


class WritingLate(Journal):
    """It lets the manager acknowledge an event, and writes that only ten batches later."""

    held = ()

    def write(self, batch):
        self.held += (replace(batch, snapshot=None),)
        if len(self.held) > 10 or not self.held[0].receipt:
            for each in self.held:
                super().write(each)
            self.held = ()

    def receipt(self, key):
        held = [batch.receipt for batch in self.held if batch.receipt and batch.receipt.key == key]
        return held[0] if held else super().receipt(key)


@pytest.mark.parametrize(
    ("journal", "verdict"),
    [(WithoutReceipts, "events were applied, not|answered in two ways"), (WritingLate, "acknowledged, but lost")],
)
def test_the_simulation_notices_a_missing_safeguard(journal, verdict):
    def verdict_on(seed):
        try:
            endure(seed, journal)
        except Exception as error:
            return str(error)
        return ""

    assert any(re.search(verdict, verdict_on(seed)) for seed in range(200))
