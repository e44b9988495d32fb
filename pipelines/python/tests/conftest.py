"""The tests need `percolate` on PATH. `go test ./cmd/percolate -run PythonPackage` sees to that."""

import json
import os
import subprocess
from pathlib import Path

import pytest


def channels():
    return [path for path in Path("/dev/fd").iterdir() if path.is_fifo() or path.is_socket()]


@pytest.fixture(autouse=True)
def leaves_nothing(tmp_path, monkeypatch):
    """Each test runs in an empty folder, and must leave no temporary file, pipe, socket or process."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    temporary = tmp_path / "t"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    before = channels()
    yield
    assert os.listdir(temporary) == []
    assert channels() == before
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)


@pytest.fixture
def command():
    """Runs a command line, and returns its JSON."""
    return lambda line: json.loads(subprocess.run(["percolate", *line.split(), "--json"], check=True, capture_output=True).stdout)
