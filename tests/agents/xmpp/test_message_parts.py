import json
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowshop.agents.xmpp.endpoint import STANZA_LIMIT
from flowshop.agents.xmpp.message_parts import PART_LENGTH, UNREADABLE, Joiner, split
from flowshop.agents.xmpp.stanzas import read_message, write_message


def outcomes(labels, text="x", limit=10_000):
    joiner = Joiner()
    return [joiner.add("a", label, text, limit) for label in labels]


@given(st.text(st.characters() | st.sampled_from("\ufffe\uffff\ud800\x00\r<&'\"\\")))
def test_any_text_in_json_survives_xml(text):
    sent = json.dumps(text, ensure_ascii=False)
    (stanza,) = write_message("a@b", sent, {"performative": "inform", "protocol": "p"})
    body, metadata, _ = read_message(fromstring(f"<s xmlns='jabber:client'>{stanza}</s>".encode())[0])
    assert metadata == {"performative": "inform", "protocol": "p"}
    assert json.loads(body) == json.loads(json.dumps(text))


@pytest.mark.parametrize("character", ["&", "<", "𝄞", "\uffff"])
def test_no_stanza_passes_the_limit(character):
    huge = character * (2 * PART_LENGTH)
    echoed = {"performative": "refuse"} | dict.fromkeys(["protocol", "conversation-id", "in-reply-to"], huge)
    assert all(len(stanza.encode()) < STANZA_LIMIT - 8192 for stanza in write_message("a@b", huge, echoed, huge))


@pytest.mark.parametrize(("length", "labels"), [(0, [""]), (PART_LENGTH, [""]), (PART_LENGTH + 1, ["1/2", "2/2"])])
def test_only_a_large_body_is_split(length, labels):
    assert [label for label, _ in split("x" * length)] == labels


def test_the_series_of_two_senders_may_interleave():
    joiner = Joiner()
    parts = [("a", "1/2", "A"), ("b", "1/2", "B"), ("a", "2/2", "a"), ("b", "2/2", "b")]
    assert [joiner.add(*part, limit=10_000) for part in parts] == [None, None, "Aa", "Bb"]


@pytest.mark.parametrize(
    "labels", [["2/2"], ["1/3", "3/3"], ["1/3", "2/2"], ["1/3", "2/3", "2/3", "3/3"], ["3/2"], ["0/0"], ["one"]]
)
def test_a_broken_series_is_unreadable_once(labels):
    assert outcomes(labels) == [None] * (len(labels) - 1) + [UNREADABLE]


def test_a_new_series_replaces_an_unfinished_one():
    assert outcomes(["1/3", "1/2", "2/2"]) == [None, None, "xx"]


@pytest.mark.parametrize(("limit", "body"), [(6000, "x" * 6000), (5999, UNREADABLE)], ids=["at", "past"])
def test_a_series_has_a_limit(limit, body):
    assert outcomes(["1/3", "2/3", "3/3"], "x" * 2000, limit) == [None, None, body]


def test_when_memory_is_short_the_longest_silent_series_is_given_up():
    joiner = Joiner(capacity=4000)
    for sender in "abc":
        joiner.add(sender, "1/2", sender * 2000, 10_000)
    assert [joiner.add(sender, "2/2", "", 10_000) for sender in "abc"] == [UNREADABLE, "b" * 2000, "c" * 2000]
