"""Whatever an operator sends, the manager answers it, and the shop carries on."""

import json
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.formats.loading import model_of
from flowshop.protocols.manager.role import ManagerRole
from flowshop.protocols.messages.addresses import MANAGER
from flowshop.protocols.messages.envelope import Unreadable, decode, encode
from flowshop.protocols.roles.base import Role
from flowshop.protocols.roles.startup import supporting_roles
from flowshop.protocols.state.blackboard import Blackboard
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.history import MemoryHistory
from flowshop.simulation.network import Network
from tests.support.documents import damaged_documents
from tests.support.scenarios import breakdown, order, shop

SCENARIO = shop([2, 1], {"J1": [5, 3], "J2": [4, 2], "J3": [1, 1]}, [{"at": 2, **breakdown("A-1", 1)}])
CONFIG = RunConfig(model_of(SCENARIO), "spt")
QUESTIONS = [
    {"version": 1, "id": "m1", "conversation-id": "c", "reply-with": "r", "content": content}
    for content in (
        {"type": "event", "event": breakdown("A-2", 3)},
        {"type": "event", "event": order(R=[1, 2])},
        {"type": "event", "event": {"type": "update", "job": "J1", "times": [1, 2], "due": 9}},
        {"type": "status", "brief": True},
        {"type": "preview", "event": {"type": "cancel", "job": "J1"}, "strategies": ["fifo"]},
    )
]


def as_text(value):
    """Also of what no JSON writer would write. XML has no lone surrogates, so they travel escaped."""
    if isinstance(value, dict):
        return "{" + ",".join(f"{json.dumps(key)}:{as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(as_text, value))}]"
    return str(Decimal(value)) if type(value) in (int, Decimal) else json.dumps(value)


class Listener(Role):
    def __init__(self):
        super().__init__("operator-test", "operator")
        self.heard = []

    def on_message(self, sender, message):
        self.heard.append(message.content)


class Tapped(Network):
    """A live shop in memory, with a note of every message."""

    def __init__(self):
        super().__init__(MemoryHistory())
        self.said, self.listener = [], Listener()
        self.manager = ManagerRole(CONFIG, Blackboard.founded(CONFIG), self.history, is_live=True)
        for role in (self.manager, self.listener, *supporting_roles(CONFIG.scenario, "1")):
            self.start(role)

    def transmit(self, sender, send):
        self.said.append((sender.address, send.to, json.loads(encode(send.message))))
        super().transmit(sender, send)

    def finish(self):
        self.run(lambda: self.manager.board.cued and not self.manager.board.jobs, seconds=60)
        return self


UNDISTURBED = Tapped().finish()
ONE_OF_EACH_KIND = {body["content"]["type"]: (sender, to, body) for sender, to, body in UNDISTURBED.said}


@settings(max_examples=300)
@given(st.sampled_from(QUESTIONS).flatmap(damaged_documents).map(as_text) | st.text(max_size=30))
def test_a_damaged_question_gets_an_answer(body):
    network = Tapped()
    network.run(lambda: network.manager.board.now >= 2 * 10**6, seconds=60)
    network.call(network.manager, network.manager.on_text, network.listener.address, body)
    network.run(lambda: network.listener.heard, seconds=60)
    if network.listener.heard[0].performative != "agree":
        assert network.finish().manager.board.plan.makespan == UNDISTURBED.manager.board.plan.makespan


@settings(max_examples=500)
@given(st.sampled_from(sorted(ONE_OF_EACH_KIND)), st.data())
def test_a_damaged_message_between_agents_is_read_or_explained(kind, data):
    sender, receiver, body = ONE_OF_EACH_KIND[kind]
    try:
        message = decode(as_text(data.draw(damaged_documents(body))), sender, receiver)
    except Unreadable as error:
        assert str(error).endswith(".")
    else:
        assert decode(encode(message), sender, receiver).id == message.id


def test_not_understood_is_never_answered_with_the_same():
    network = Tapped().finish()
    body = '{"version":9,"id":"m","content":{"type":"not-understood","text":"what?"}}'
    assert network.manager.react(0, network.manager.on_text, MANAGER, body) == []
