from xml.etree.ElementTree import ParseError

import pytest

from flowshop.agents.xmpp.stream_reader import StreamReader

HEADER = b"<s:stream xmlns='jabber:client' xmlns:s='http://etherx.jabber.org/streams'>"
STANZAS = [b"<message id='1'><body>\xe8\xae\xa2</body><message id='inner'/></message>", b" <iq id='2'/>"]


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_each_stanza_is_read_with_its_last_byte_however_the_stream_is_cut(size):
    reader = StreamReader()

    def ids_in(data):
        pieces = (data[start : start + size] for start in range(0, len(data), size))
        return [element.get("id") for piece in pieces for element in reader.feed(piece)]

    assert [ids_in(data) for data in (HEADER, *STANZAS, b"".join(STANZAS))] == [[None], ["1"], ["2"], ["1", "2"]]
    assert not reader.has_ended
    assert ids_in(b"</s:stream>") == []
    assert reader.has_ended


@pytest.mark.parametrize("pieces", [[b"<", b"!DOCTYPE a []>"], ["<!DOCTYPE a []>".encode("utf-16")], [b"<html>"]])
def test_what_is_not_an_xmpp_stream_is_refused(pieces):
    reader = StreamReader()
    with pytest.raises(ParseError):
        [list(reader.feed(piece)) for piece in pieces]
