"""The fault simulation, and proof that it would notice."""

import re

import pytest
from msgspec.structs import replace

from flowshop.journal.database import Journal
from tests.support.ordeal import endure


@pytest.mark.parametrize("first", range(0, 300, 25))
def test_nothing_is_lost_or_doubled_whatever_fails(first):
    for seed in range(first, first + 25):
        endure(seed)


class WithoutReceipts(Journal):
    def write(self, batch):
        super().write(replace(batch, receipt=None))


class WritingLate(Journal):
    """It lets the manager go on, and so acknowledge, one batch before it writes."""

    pending = None

    def write(self, batch):
        if self.pending:
            super().write(self.pending)
        self.pending = replace(batch, snapshot=None)

    def receipt(self, key):
        held = self.pending and self.pending.receipt
        return held if held and held.key == key else super().receipt(key)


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
