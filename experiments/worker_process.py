"""A worker's process. It reads trials from its standard input, and answers each on its standard output."""

import os
import pickle
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import BinaryIO

from ..scheduling.strategies import registry
from ..shop.errors import FlowshopError
from ..system.event_loop import wait_for
from .trials import Makespans, Trial, carry_out
from .workers import LENGTH, framed


def _answer(path: list[str], packed_trial: bytes, own: dict[str, bytes | None]) -> Makespans | FlowshopError | None:
    """None if a user's strategy or policy cannot be had in this process."""
    sys.path[:] = path  # a strategy may come from a module beside the user's script
    try:
        # Unpacked for each trial, so that what a closure remembers does not depend on which worker had which.
        trial: Trial = pickle.loads(packed_trial)
        for name, packed in own.items():
            if packed is None:
                return None
            registry.register(name, pickle.loads(packed))
    except Exception:
        return None
    try:
        return wait_for(carry_out(trial))
    except FlowshopError as error:
        return error


def _listen(pipe: BinaryIO, requests: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent has gone, perhaps in mid-request. Even a trial under way is then of no use."""
    with suppress(OSError):
        while len(header := pipe.read(LENGTH.size)) == LENGTH.size:
            (length,) = LENGTH.unpack(header)
            if len(request := pipe.read(length)) < length:
                break
            requests.put(request)
    os._exit(0)


def main() -> None:
    # The pipes get descriptors of their own, out of the way of a strategy that prints.
    pipe_in, pipe_out = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    requests: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(pipe_in, requests), daemon=True).start()
    while True:
        answer = framed(_answer(*pickle.loads(requests.get())))
        try:
            pipe_out.write(answer)
            pipe_out.flush()
        except OSError:  # the parent has gone, and the listening thread has not noticed yet
            os._exit(0)


if __name__ == "__main__":
    main()
