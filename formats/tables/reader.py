"""Reads a scenario or an order from planners' tables: proposes a mapping, applies it if it is sure, and says how."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ...shop.model import Job, Shop
from ...shop.scenario import Scenario
from ..questions import Unsure
from .applying.scenario import apply_to_order, apply_to_scenario
from .files.book import Books, Source
from .guessing.proposal import Proposal, propose
from .guessing.saved import Fetch
from .hints import Hints
from .mapping import FLAGS, Mapping


class Tables(NamedTuple):
    """The files to read, and what is known of them. `fetch` gives further files that the saved mapping names."""

    sources: Sequence[Source]
    hints: Hints
    saved: Mapping | None = None
    fetch: Fetch | None = None

    def propose(self, shop: Shop | None = None) -> tuple[Books, Proposal]:
        """A flag overrules what the saved mapping says."""
        hints = self.hints
        if self.saved:
            hints = replace(hints, **{name: getattr(hints, name) or getattr(self.saved, name) for name in FLAGS})
        books = Books(self.sources, hints.encoding)
        proposal = propose(books, hints, shop, self.saved, self.fetch)
        if hints.start and not self.hints.start and not shop:
            proposal.remarks.append(
                f"the plan starts at {hints.start}, as the mapping says (--start sets another time)"
            )
        return books, proposal

    def scenario(self) -> tuple[Scenario, str, Mapping]:
        """The scenario, a note on how it was read, and the mapping that says so."""
        return scenario_of(*self.propose())

    def order(self, shop: Shop) -> tuple[tuple[Job, ...], str, Mapping]:
        """Jobs for a shop that exists. They are not yet checked against it."""
        books, proposal = self.propose(shop)
        jobs, remarks = apply_to_order(books, _sure(proposal), shop)
        return jobs, _note(remarks, proposal), proposal.mapping


def scenario_of(books: Books, proposal: Proposal) -> tuple[Scenario, str, Mapping]:
    scenario, remarks = apply_to_scenario(books, _sure(proposal))
    return scenario, _note(remarks, proposal), proposal.mapping


def _sure(proposal: Proposal) -> Mapping:
    if proposal.problem:
        raise proposal.problem
    if proposal.questions:
        raise Unsure(*proposal.questions)
    return proposal.mapping


def _note(remarks: list[str], proposal: Proposal) -> str:
    return "\n".join(["; ".join(dict.fromkeys([*remarks, *proposal.remarks])), *proposal.unused])
