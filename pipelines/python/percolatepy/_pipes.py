"""The pipes between Python and one child, each served by a thread, so that none can block another."""

import contextlib
import os
import socket
import threading
import weakref
from collections.abc import Callable
from typing import IO, Any

from ._encoding import Chunks

_open: "weakref.WeakSet[IO[bytes] | socket.socket]" = weakref.WeakSet()


def _let_go() -> None:
    """A forked worker that kept a copy of a pipe would keep its reader waiting. The descriptors stay valid, for their owners to close."""
    for end in list(_open):
        with contextlib.suppress(ValueError, OSError), open(os.devnull, "r+b") as nothing:  # if it is closed
            os.dup2(nothing.fileno(), end.fileno(), inheritable=False)


os.register_at_fork(after_in_child=_let_go)


class Pipes:
    """Its methods return the descriptors of the child's ends, which stay open until start."""

    def __init__(self) -> None:
        self.received: dict[str, Any] = {}
        self.failures: list[BaseException] = []
        self._ours, self._theirs = contextlib.ExitStack(), contextlib.ExitStack()
        self._threads: list[threading.Thread] = []

    def sending(self, data: Chunks, by_name: bool = False) -> int:
        theirs, ours = _pipe(by_name)
        return self._add(ours, theirs, lambda: ours.writelines(data))

    def receiving(self, name: str, read: Callable[[IO[bytes]], object]) -> int:
        ours, theirs = _pipe(by_name=False)
        return self._add(ours, theirs, lambda: self.received.update({name: read(ours)}))

    def socket(self) -> tuple[socket.socket, int]:
        ours, theirs = _sockets()
        _open.update((ours, theirs))
        return self._ours.enter_context(ours), self._theirs.enter_context(theirs).fileno()

    def start(self) -> None:
        """Call it once the child has its ends."""
        self._theirs.close()
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Call it once the child has ended."""
        self._theirs.close()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()
        self._ours.close()

    def _add(self, ours: IO[bytes], theirs: IO[bytes], serve: Callable[[], object]) -> int:
        def work() -> None:
            try:
                with contextlib.suppress(ConnectionError), ours:  # the child says why it did not read on
                    serve()
            except BaseException as failure:  # noqa: BLE001 - the calling thread raises it
                self.failures.append(failure)

        self._ours.enter_context(ours)
        self._threads.append(threading.Thread(target=work))
        return self._theirs.enter_context(theirs).fileno()


def _pipe(by_name: bool) -> tuple[IO[bytes], IO[bytes]]:
    """A pair of sockets is several times as fast as a true pipe, but Linux cannot open one by its name in /dev/fd."""
    reading, writing = os.pipe() if by_name else (end.detach() for end in _sockets())
    ends = os.fdopen(reading, "rb"), os.fdopen(writing, "wb")
    _open.update(ends)
    return ends


def _sockets() -> tuple[socket.socket, socket.socket]:
    ends = socket.socketpair()
    for end in ends:
        end.setblocking(True)  # whatever socket.setdefaulttimeout says
        end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
    return ends
