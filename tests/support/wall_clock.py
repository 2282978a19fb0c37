"""A wall clock that a test can move. It runs on at the usual pace between moves."""

import time
from contextlib import contextmanager
from unittest.mock import patch

_true_time = time.time


class FakeWall:
    def __init__(self, moment):
        self.set(moment)

    def __call__(self):
        return _true_time() + self._offset

    def set(self, moment):
        self._offset = moment.timestamp() - _true_time()

    def advance(self, seconds):
        self._offset += seconds


@contextmanager
def faked_wall(moment):
    """For shops in the test's own process. A manager notices a move at its next tick, or when an event comes."""
    with patch("time.time", FakeWall(moment)) as wall:
        yield wall
