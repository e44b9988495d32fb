"""Times conjugate gradients under PyAMG on the spanning cluster of `percolate backbone --out LABELS.npy`.

Usage: under_pyamg.py LABELS.npy CONDUCTANCE TOLERANCE

It prints the CPU seconds of the faster of two hierarchies. Every doubt goes to PyAMG: the matrix is built
off the clock, and the iteration stops as soon as its power is within the tolerance of the known conductance.
"""

import sys
import time

import numpy as np
import pyamg
from scipy import sparse


def assemble(cluster: np.ndarray) -> tuple[sparse.csr_matrix, np.ndarray, np.ndarray]:
    """Returns the Laplacian under half contacts, the current that the inlet feeds, and a linear first guess."""
    count = int(cluster.sum())
    nodes = np.full(cluster.shape, -1, dtype=np.int32)
    nodes[cluster] = np.arange(count)
    ends = []
    for axis in range(3):
        along = np.moveaxis(nodes, axis, 0)
        both = (along[:-1] >= 0) & (along[1:] >= 0)
        ends.append(np.stack([along[:-1][both], along[1:][both]]))
    u, v = np.concatenate(ends, axis=1)
    links = sparse.csr_matrix((np.ones(len(u)), (u, v)), shape=(count, count))
    links += links.T
    inlet, outlet = np.zeros(count), np.zeros(count)
    inlet[nodes[0][cluster[0]]] = outlet[nodes[-1][cluster[-1]]] = 2
    laplacian = sparse.diags(links @ np.ones(count) + inlet + outlet) - links
    return laplacian.tocsr(), inlet, 1 - (np.nonzero(cluster)[0] + 0.5) / len(cluster)


def seconds(method: str, laplacian: sparse.csr_matrix, fed: np.ndarray, guess: np.ndarray, enough: float) -> float:
    began = time.process_time()
    precondition = getattr(pyamg, method)(laplacian).aspreconditioner()
    x, residual = guess.copy(), fed - laplacian @ guess
    direction, previous = np.zeros_like(x), 1.0
    for _ in range(200):
        if fed.sum() - x @ (fed + residual) <= enough:
            return time.process_time() - began
        step = precondition @ residual
        estimate = step @ residual
        direction = step + estimate / previous * direction
        outflow = laplacian @ direction
        length = estimate / (direction @ outflow)
        x += length * direction
        residual -= length * outflow
        previous = estimate
    sys.exit(f"{method} did not reach the conductance")


if __name__ == "__main__":
    system = assemble(np.load(sys.argv[1]) >= 2)
    power = float(sys.argv[2]) * (1 + float(sys.argv[3]))
    print(min(seconds(method, *system, power) for method in ("ruge_stuben_solver", "smoothed_aggregation_solver")))
