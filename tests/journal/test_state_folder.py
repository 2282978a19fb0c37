"""A journal that cannot be used is explained, and left as it is."""

import json
import shutil
import sqlite3
from contextlib import closing
from random import Random

import pytest

from flowshop import api
from flowshop.journal.database import FORMAT
from tests.support import FIXTURES
from tests.support.commands import Processes, in_process, write_json
from tests.support.scenarios import shop


@pytest.fixture
def journal(tmp_path):
    return shutil.copytree(FIXTURES / "format-1" / "state", tmp_path / "state") / "journal.sqlite"


def altered(statement):
    def alter(journal):
        with closing(sqlite3.connect(journal, isolation_level=None)) as database:
            database.execute(statement)

    return alter


TROUBLES = {
    "newer": (altered(f"PRAGMA user_version = {FORMAT + 1}"), "from a newer flowshop"),
    "another program's": (altered("PRAGMA application_id = 7"), "not a journal of flowshop's"),
    "no snapshot": (altered("DELETE FROM shop WHERE name = 'snapshot'"), "is damaged"),
    "a changed record": (altered("UPDATE facts SET body = CAST(replace(body, '0', '1') AS BLOB)"), "checksum"),
    "cut short": (lambda journal: journal.write_bytes(journal.read_bytes()[:20_000]), "is damaged"),
    "empty": (lambda journal: journal.write_bytes(b""), "is damaged"),
    "text": (lambda journal: journal.write_text("not a database " * 500), "is damaged"),
}


@pytest.mark.parametrize("command", ["serve", "status", "replay"])
@pytest.mark.parametrize("trouble", TROUBLES)
def test_an_unusable_journal_is_named_and_left_untouched(journal, command, trouble):
    spoil, words = TROUBLES[trouble]
    spoil(journal)
    before = journal.read_bytes()
    (message,) = in_process(command, "--state", journal.parent, status=2).stderr.splitlines()
    assert words in message
    assert str(journal) in message
    assert journal.read_bytes() == before
    assert list(journal.parent.glob("journal*")) == [journal]


def test_a_flipped_bit_is_noticed_or_harmless(journal):
    sound, expected, noticed = journal.read_bytes(), api.status(journal.parent), 0
    for seed in range(150):
        random, content = Random(seed), bytearray(sound)
        content[random.randrange(len(content))] ^= 1 << random.randrange(8)
        journal.write_bytes(content)
        try:
            assert api.status(journal.parent) == expected, seed
        except api.InputError:
            noticed += 1
    assert noticed > 30


def test_fresh_keeps_the_old_shop_in_a_folder_that_opens(journal, tmp_path):
    state, old = journal.parent, api.status(journal.parent)
    file = write_json(tmp_path / "shop.json", shop([1], {"New": [10**6]}))
    with Processes(tmp_path) as processes:
        processes.serve("serve", file, "--state", state, "--fresh", "--strategy", "fifo")
    (attic,) = state.glob("before-*")
    assert api.status(attic) == old
    assert [job["id"] for job in json.loads(in_process("status", "--json", "--state", state).stdout)["jobs"]] == ["New"]
