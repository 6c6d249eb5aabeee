"""A cheap upper bound on the largest eigenvalue of Σ, from which the step size follows."""

import math

import numpy as np

from dsem_edu.arrays import Array


def largest_eigenvalue_bound(Sigma: Array) -> float:
    """Bound the largest eigenvalue of a positive semidefinite matrix, to within 10% above it.

    The Frobenius norm lies above that eigenvalue, and a step of the power method lies below it.
    When one direction dominates, as a common mean in the cascades makes it do, the two nearly
    meet and nothing dearer is needed.

    >>> round(largest_eigenvalue_bound(np.diag([3.0, 2.0, 1.0])), 6)
    3.0
    """
    above = math.sqrt(np.vdot(Sigma, Sigma))
    if above == 0 or not math.isfinite(above):
        return above
    vector = Sigma.dot(Sigma[Sigma.diagonal().argmax()] / above)
    vector /= math.sqrt(vector.dot(vector))
    image = Sigma.dot(vector)
    if above <= 1.1 * math.sqrt(image.dot(image)):
        return above
    if len(Sigma) <= 150:
        return float(np.linalg.eigvalsh(Sigma)[-1])

    from scipy.sparse.linalg import eigsh

    # Lanczos iterations approach from below, hence the margin.
    start = np.random.default_rng(0).standard_normal(len(Sigma))
    return 1.01 * float(eigsh(Sigma, k=1, v0=start, tol=1e-4, return_eigenvectors=False)[0])
