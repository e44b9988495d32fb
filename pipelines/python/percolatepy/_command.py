"""Runs the command once. internal/system/client is the other end."""

import contextlib
import csv
import dataclasses
import functools
import json
import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from . import _encoding
from ._errors import USAGE, PercolateError, UsageError, warn
from ._pipes import Pipes
from ._progress import Progress

VERSION = 1  # of what the two ends say


@dataclasses.dataclass
class Piped:
    """An argument that ends in the name of a pipe, which carries the data."""

    start: str
    data: _encoding.Chunks


Argument = str | Piped


@dataclasses.dataclass
class Reply:
    stdout: bytes = b""
    outputs: dict[str, _encoding.Decoded] = dataclasses.field(default_factory=dict)  # by flag
    messages: list[str] = dataclasses.field(default_factory=list)
    network: dict[str, Any] | None = None  # how its bonds follow from the data; None unless one was read
    version: int | None = None
    error: str = ""


@functools.cache
def _installed_program() -> str | None:
    """The program that came in this package's wheel, wherever the installer put it."""
    site = Path(__file__).parent.parent
    for record in site.glob("percolatepy-*.dist-info/RECORD"):
        for row in csv.reader(record.read_text(encoding="utf-8").splitlines()):
            if row and os.path.basename(row[0]) == "percolate":
                places = site / "bin/percolate", site / row[0]  # `pip install --target` records the wrong one
                return next((str(path.resolve()) for path in places if path.is_file()), None)
    return None


def program() -> str:
    if path := _installed_program() or shutil.which("percolate"):
        return path
    raise PercolateError("there is no percolate on PATH; run `go install ./cmd/percolate` in the clone, or install a release's wheel")


def call(arguments: Sequence[Argument], stdin: _encoding.Chunks = (), outputs: Sequence[str] = ()) -> Reply:
    """Returns once the command has ended, whatever happens. Outputs are the flags whose files are to come back."""
    reply = Reply()
    with contextlib.closing(Pipes()) as pipes:
        standard = pipes.sending(stdin), pipes.receiving("stdout", _read), pipes.receiving("stderr", _read)
        words, passed = [program()], []
        for argument in arguments:
            if isinstance(argument, Piped):
                passed.append(pipes.sending(argument.data, by_name=True))
                argument = f"{argument.start}/dev/fd/{passed[-1]}"
            words.append(argument)
        for flag in outputs:
            passed.append(pipes.receiving(flag, _encoding.decode))
            words.insert(2, f"--{flag}=client:{passed[-1]}")
        channel, far_end = pipes.socket()
        child = subprocess.Popen(
            words, stdin=standard[0], stdout=standard[1], stderr=standard[2], pass_fds=[*passed, far_end], env=_environment(far_end)
        )
        with _ending(child, channel):
            pipes.start()
            _listen(channel, reply)
            child.wait()
    for failure in pipes.failures:
        if not isinstance(failure, EOFError):  # the command says what cut an output short
            raise failure
    _check(child.returncode, reply, pipes.received.pop("stderr").decode(errors="replace").strip())
    for failure in pipes.failures:
        raise PercolateError("an output of percolate is cut short") from failure
    reply.stdout, reply.outputs = pipes.received.pop("stdout"), pipes.received
    return reply


def _read(pipe: IO[bytes]) -> bytes:
    return pipe.read()


def _environment(channel: int) -> dict[str, str]:
    # A notebook's environment need not be activated, but a plugin's `python3` should be that of the notebook.
    path = filter(None, [os.path.dirname(sys.executable), *os.get_exec_path()])
    return {**os.environ, "PATH": os.pathsep.join(path), "PERCOLATE_CLIENT_FD": str(channel)}


@contextlib.contextmanager
def _ending(child: "subprocess.Popen[bytes]", channel: socket.socket) -> Iterator[None]:
    """On any exception, the child saves its work and ends. A second interrupt kills it."""
    try:
        yield
    finally:
        try:
            with contextlib.suppress(OSError):
                channel.shutdown(socket.SHUT_RDWR)
            child.wait()
        finally:
            child.kill()
            child.wait()


def _listen(channel: socket.socket, reply: Reply) -> None:
    with contextlib.closing(Progress()) as progress, channel.makefile("rb") as lines:
        for line in lines:
            if not line.endswith(b"\n"):  # it was killed
                return
            message = json.loads(line)
            kind, text = message["kind"], message.get("text", "")
            if kind == "hello":
                reply.version = message["version"]
            if reply.version != VERSION:
                raise _mismatch()
            if kind == "progress":
                progress.show(text, message.get("fraction"))
            elif kind == "warning":
                progress.close()
                warn(text)
            elif kind == "error":
                reply.error = text
            elif kind == "network":
                reply.network = message
            elif text and not text.startswith("Wrote client:"):
                reply.messages.append(text)


def _mismatch(said: str = "") -> PercolateError:
    return PercolateError(f"{program()} is not of this package's version; install the two from one release or clone\n{said}".strip())


def _check(code: int, reply: Reply, stderr: str) -> None:
    if code < 0:
        raise PercolateError(f"percolate was killed by signal {-code}\n{stderr}".strip(), code)
    if reply.version is None:
        raise _mismatch(stderr)
    if code == USAGE and reply.error:  # Go ends with the same code on a panic
        raise UsageError(reply.error)
    if code:
        raise PercolateError(reply.error or stderr, code)
    if stderr and sys.stderr:  # what plugins print, under PERCOLATE_PLUGIN_LOG
        print(stderr, file=sys.stderr)
