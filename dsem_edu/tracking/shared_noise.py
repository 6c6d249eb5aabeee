"""A test of whether the nodes' noises are correlated, which needs no estimate of the network.

The residuals of a fit would not do. Least squares' bias correlates them, so does a tracker's lag,
and a fit soaks up a hidden cause with false edges. So we regress each interval on all of X and a
constant, Y = Π X + R. With more cascades than nodes, that leaves an R which is pure noise.

If R has the covariance Ω, then K = Πᵀ Ω⁻¹ Π equals B Cov(E)⁻¹ B for every A. So K is diagonal when
the noises are uncorrelated, and its estimates can be averaged across changes of A.
"""

import math

import numpy as np
from scipy.linalg import eigh, svd

from dsem_edu.arrays import Array

SHORTEST_BLOCK = 5  # intervals from which K is estimated at a time
MOST_UNREST = 1.5  # A block counts if Π varied by less than this multiple of what noise explains.
LEAST_SHORTFALL = 0.2  # Drift within a block can lower K by up to this share.
SURE = 2.5  # standard errors, on average over two tests


class SharedNoise:
    """Running estimates of K, for intervals that share one X of shape (N, C)."""

    def __init__(self, X: Array) -> None:
        N, C = X.shape
        self.N = N
        self.driven = np.flatnonzero(np.ptp(X, axis=1))  # the nodes that have an input
        inputs = X[self.driven] - X[self.driven].mean(axis=1, keepdims=True)
        inputs /= np.linalg.norm(inputs, axis=1, keepdims=True)
        self.spare = C - 1 - len(inputs)  # the degrees of freedom in a row of R
        self.possible = self.spare > 0 and 2 <= len(inputs) == np.linalg.matrix_rank(inputs, 1e-6)
        self.blocks = 0
        if not self.possible:
            return
        left, values, self.basis = svd(inputs, full_matrices=False)
        self.to_inputs = (left / values).T  # from Z = Y @ basis.T to Π
        self.length = max(SHORTEST_BLOCK, math.ceil((3 * N + 10) / self.spare))
        self.sampling = self.to_inputs.T @ self.to_inputs / self.length  # Cov(a row of Π) / σ²

        self.intervals = 0  # in this block
        self.coordinates = np.zeros((N, len(inputs)))  # this block's sum of Z,
        self.explained = np.zeros((N, N))  # of Z Zᵀ
        self.total = np.zeros((N, N))  # and of Z Zᵀ + R Rᵀ
        self.halves = np.zeros((2, *self.sampling.shape))  # K, summed over even and odd blocks
        self.signs = np.zeros(len(inputs))  # the sum of Π's diagonals, which have the signs of b

    def add(self, Y: Array) -> None:
        """Take in the next interval."""
        if not self.possible:
            return
        centred = Y - Y.mean(axis=1, keepdims=True)
        Z = centred @ self.basis.T
        self.coordinates += Z
        self.explained += Z @ Z.T
        self.total += centred @ centred.T
        self.intervals += 1
        if self.intervals == self.length:
            self._estimate()
            self.intervals = 0
            for sums in (self.coordinates, self.explained, self.total):
                sums[:] = 0

    def _estimate(self) -> None:
        """Add this block's K, unless some node has no noise or the network moved too much."""
        N = self.N
        size = np.sqrt(self.total.diagonal() + 1e-300)
        scales = np.outer(size, size)
        values, vectors = np.linalg.eigh((self.total - self.explained) / scales)
        if values[0] < 1e-11:
            return
        # The factor makes this an unbiased estimate of Ω⁻¹.
        precision = (self.length * self.spare - N - 1) * (vectors / values) @ vectors.T / scales
        mean = self.coordinates / self.length
        moved = self.explained - self.length * mean @ mean.T
        unrest = np.vdot(precision, moved) / (mean.size * (self.length - 1))
        if unrest < MOST_UNREST:
            Pi = mean @ self.to_inputs
            self.halves[self.blocks % 2] += Pi.T @ precision @ Pi - N * unrest * self.sampling
            self.signs += Pi[self.driven].diagonal()
            self.blocks += 1

    def correlations(self) -> Array:
        """Return the partial correlations of the noises, shape (N, N), with NaN if unknown."""
        correlations = np.full((self.N, self.N), np.nan)
        if not self.blocks:
            return correlations
        K = self.halves.sum(axis=0) / self.blocks
        # The second term draws a node whose input is too weak to tell towards zero.
        error = self.N * self.sampling.diagonal() / math.sqrt(self.blocks)
        size = np.copysign(np.sqrt(np.maximum(K.diagonal(), 0) + error), self.signs)
        correlations[np.ix_(self.driven, self.driven)] = -K / np.outer(size, size)
        np.fill_diagonal(correlations, np.nan)
        return correlations

    def found(self) -> list[int]:
        """Return the nodes whose noises clearly have a part in common.

        A shared part makes K fall short of its own diagonal in one direction. Each half of the
        blocks picks the direction in which the other half is tested.
        """
        if self.blocks < 2:
            return []
        counts = ((self.blocks + 1) // 2, self.blocks // 2)
        even, odd = (half / count for half, count in zip(self.halves, counts, strict=True))
        first = self._shortfall(even, self._weakest(odd)) * math.sqrt(counts[0])
        second = self._shortfall(odd, self._weakest(even)) * math.sqrt(counts[1])
        if (first + second) / 2 < SURE:
            return []
        K = (even + odd) / 2
        parts = self._weakest(K) ** 2 * K.diagonal()
        return self.driven[parts >= min(parts.max() / 4, np.sort(parts)[-2])].tolist()

    def _weakest(self, K: Array) -> Array:
        """Return the direction in which K is furthest below its diagonal, for its size there."""
        diagonal = np.diag(K.diagonal())
        size = np.maximum(diagonal, 0) + self.N * self.sampling
        return eigh(K - diagonal, size, subset_by_index=(0, 0))[1][:, 0]

    def _shortfall(self, K: Array, direction: Array) -> float:
        """Return K's shortfall beyond what drift could cause, in standard errors of one block."""
        N = self.N
        contrast = (1 - LEAST_SHORTFALL) * np.diag(direction**2) - np.outer(direction, direction)
        signal = contrast * np.maximum(K.diagonal(), 0)
        noise = contrast @ self.sampling
        both = signal + N * noise
        from_Pi = np.vdot((4 * signal + 2 * N * noise).T, noise)  # a non-central Wishart's variance
        from_Omega = 2 * np.vdot(both.T, both) / (self.length * self.spare - N - 3)
        return float(np.vdot(contrast, K) / math.sqrt(from_Pi + from_Omega))
