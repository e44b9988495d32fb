"""A lattice and a measure in pure Python, and an observable that tells which process served it."""

import glob
import os
import signal
import time

import percolate_plugin as pp

BORN = os.getpid()
with open("starts.txt", "a") as starts:
    print(BORN, file=starts)


def churn(state, rounds):
    for _ in range(rounds):
        state = state * 48271 % 2147483647
    return state


def plan(params):
    sites = {}  # which only the geometry fills in

    def cell(size):
        sites[size] = size * size
        return pp.hypercubic([size, size])

    def weights(size, rng):
        return [churn(int(seed), params.rounds) for seed in rng.integers(1, 1 << 30, sites[size])]

    return pp.Plan(sizes=params.sizes, dimension=2, cell=cell, weights=weights)


def witness(params, sample):
    # No process goes on until all have come, so that none can take all the work.
    open(f"seen-{os.getppid()}-{BORN}", "w").close()
    while len(seen := glob.glob(f"seen-{os.getppid()}-*")) < params.processes:
        time.sleep(0.005)
    if params.fault == "die" and BORN == max(int(name.rpartition("-")[2]) for name in seen):
        os.kill(BORN, signal.SIGKILL)
    return {"pid": BORN, "setting": f"{os.environ.get('OMP_NUM_THREADS')} {hash('text')}"}


rounds = pp.Param("rounds", "int", default=1)
pp.serve(
    pp.Lattice("churned", "", 1, plan, [pp.Param("sizes", "list(int)", role="budget"), rounds]),
    pp.Observable("churn", "", 1, [rounds], measure=pp.Measure(
        lambda params, sample: {"state": churn(sample.row["step"], params.rounds)}, {"state": "int64"}, {"samples": ["step"]})),
    pp.Observable("witness", "", 1, [pp.Param("processes", "int"), pp.Param("fault", "string", default="")],
                  measure=pp.Measure(witness, {"pid": "int64", "setting": "string"})),
    pp.Observable("reducer", "", 1, tables={"by": {"pid": "int64"}}, reduce=lambda *_: {"by": [{"pid": BORN}]}),
    one_process=False,
)
