"""Runs the command once. internal/system/client is the other end."""

import contextlib
import csv
import dataclasses
import fcntl
import functools
import json
import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any

from . import _encoding
from ._errors import USAGE, PercolateError, UsageError, warn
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
    with contextlib.ExitStack() as pipes, ThreadPoolExecutor(len(arguments) + len(outputs) + 3) as threads:
        with contextlib.ExitStack() as theirs:
            passed: list[int] = []

            def pipe(we_write: bool) -> tuple[IO[bytes], int]:
                reading, writing = os.pipe()
                _widen(writing)
                theirs.callback(os.close, reading if we_write else writing)
                passed.append(reading if we_write else writing)
                return pipes.enter_context(open(writing, "wb") if we_write else open(reading, "rb")), passed[-1]

            (to_stdin, their_stdin), (stdout, their_stdout), (stderr, their_stderr) = pipe(True), pipe(False), pipe(False)
            passed.clear()  # those get other numbers
            words, feeds, drains = [program()], [(to_stdin, stdin)], {}
            for argument in arguments:
                if isinstance(argument, Piped):
                    ours, descriptor = pipe(True)
                    feeds.append((ours, argument.data))
                    argument = f"{argument.start}/dev/fd/{descriptor}"
                words.append(argument)
            for flag in outputs:
                drains[flag], descriptor = pipe(False)
                words.insert(2, f"--{flag}=client:{descriptor}")
            channel, far_end = socket.socketpair()
            pipes.enter_context(channel).setblocking(True)  # whatever socket.setdefaulttimeout says
            theirs.enter_context(far_end).setblocking(True)
            child = subprocess.Popen(
                words, stdin=their_stdin, stdout=their_stdout, stderr=their_stderr,
                pass_fds=[*passed, far_end.fileno()], env=_environment(far_end.fileno()),
            )
        with _ending(child, channel):
            fed = [threads.submit(_feed, *feed) for feed in feeds]
            printed, crash = threads.submit(stdout.read), threads.submit(stderr.read)
            drained = {flag: threads.submit(_encoding.decode, file) for flag, file in drains.items()}
            _listen(channel, reply)
            child.wait()

    for future in fed:
        future.result()
    for output in drained.values():
        if not isinstance(output.exception(), EOFError):  # what cut it short is told below
            output.result()
    _check(child.returncode, reply, crash.result().decode(errors="replace").strip())
    reply.stdout, reply.outputs = printed.result(), {flag: output.result() for flag, output in drained.items()}
    return reply


def _widen(pipe: int) -> None:
    """Linux's pipes hold 64 KiB unless asked, and switching between the two processes then takes most of the time."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _environment(channel: int) -> dict[str, str]:
    # A notebook's environment need not be activated, but a plugin's `python3` should be that of the notebook.
    path, ours = os.get_exec_path(), os.path.dirname(sys.executable)
    if ours and ours not in path:
        path.insert(0, ours)
    return {**os.environ, "PATH": os.pathsep.join(path), "PERCOLATE_CLIENT_FD": str(channel)}


def _feed(file: IO[bytes], data: _encoding.Chunks) -> None:
    with contextlib.suppress(BrokenPipeError), file:  # the command says why it did not read on
        file.writelines(data)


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
            elif text and not text.startswith("Wrote /dev/fd/"):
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
