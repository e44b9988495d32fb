"""Times calls of the package against the command, on files that are already saved and with its outputs discarded.

    PYTHONPATH=pipelines/python python3 pipelines/python/benchmark.py [SIDE...]

The overhead is what a call takes beyond the command's work: their difference, plus the start of a process.
Each time is the median of rounds that alternate. Transport gets straight channels, so that the noise of a
long solve does not hide the difference.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import numpy.typing as npt

import percolatepy as pc
from percolatepy._command import program


def medians(rounds: int, *tasks: Callable[[], object]) -> list[float]:
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(1 + rounds):
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def command(line: str) -> Callable[[], object]:
    return partial(subprocess.run, [program(), *line.split()], check=True, capture_output=True)


def measure(side: int) -> None:
    greys = np.random.default_rng(1).random((side, side, side))
    pores = greys < 0.35
    channels = np.repeat(pores[:1] & (greys[1] < 0.1), side, axis=0)
    cases: list[tuple[str, npt.NDArray[np.generic], Callable[[], object], str]] = [
        ("backbone", pores, partial(pc.backbone, pores), "--out a.npy"),
        ("backbone", greys, partial(pc.backbone, greys, max=0.35), "--out a.npy --max 0.35"),
        ("clusters", pores, partial(pc.clusters, pores), "--out a.npy --table c.parquet"),
        ("transport", channels, partial(pc.transport, channels), "--potential a.npy --current b.npy"),
    ]
    for name, array, call, flags in cases:
        np.save("in.npy", array)
        ours, theirs, start = medians(41, call, command(f"{name} in.npy --json {flags}"), command("version"))
        times = (f"{1000 * seconds:9.1f}" for seconds in (ours, theirs, start, ours - theirs + start))
        print(f"{side:4} {name:10} {array.dtype!s:8}", *times, f"{ours / theirs:6.2f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for output, sink in {"a.npy": "null", "b.npy": "zero", "c.parquet": "zero"}.items():  # two outputs may not share one
            os.symlink("/dev/" + sink, output)
        print("side command    input      call/ms   command     start  overhead  ratio")
        for side in sys.argv[1:] or ["32", "256"]:
            measure(int(side))
