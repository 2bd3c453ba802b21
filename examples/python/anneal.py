"""Anneals a ring of spins, and plots their alignment against the time.

python anneal.py [FILE] shows the plot, or saves it to FILE.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import phirt
import scipy.sparse
from numpy.typing import NDArray

SPINS, END = 8, 20.0
states = np.arange(2**SPINS)
spins = 1 - 2 * (states[:, None] >> np.arange(SPINS) & 1)
alignment = (spins * np.roll(spins, 1, axis=1)).mean(axis=1)

# H(s) = -(1 - s / END) X - (s / END) Z turns from a transverse field X to the coupling Z.
flipped = (states[:, None] ^ 1 << np.arange(SPINS)).ravel()
X = scipy.sparse.csr_array((np.ones(len(flipped)), (states.repeat(SPINS), flipped)))
Z = scipy.sparse.diags(SPINS * alignment)
A = [(1j * X, lambda s: 1 - s / END), (1j * Z, lambda s: s / END)]


def mean_alignment(s: float, w: NDArray[np.complex128]) -> float:
    return float(alignment @ abs(w) ** 2)


times = np.linspace(0, END, 201)
ground_state = np.full(len(states), len(states) ** -0.5)
aligned = phirt.evolve(A, times, ground_state, observe=mean_alignment, rtol=1e-6)
print(f"alignment at the end: {aligned[-1]:.4f}")

plt.plot(times, aligned)
plt.xlabel("time")
plt.ylabel("alignment of neighbours")
if len(sys.argv) > 1:
    plt.savefig(sys.argv[1])
else:
    plt.show()
