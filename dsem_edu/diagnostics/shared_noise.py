"""A test of whether the nodes' noises are correlated, which needs no estimate of the network.

The residuals of a fit would not do. Least squares' bias correlates them, so does a tracker's lag,
and a fit soaks up a hidden cause with false edges. So we compare two moments of Y. Over a few
intervals, let Y have the mean Ȳ = (I − A)⁻¹ B X, and let its noise have the covariance Ω. Then

    Ȳᵀ Ω⁻¹ Ȳ = Xᵀ K X,  where K = B Cov(E)⁻¹ B.

A has dropped out, so this matrix M can be averaged across changes of the network. If the noises are
uncorrelated, a diagonal K fits it. A shared part makes it fall short of that fit in one direction.
"""

import math

import numpy as np
from scipy.linalg import cholesky, eigh, solve_triangular, svd

from dsem_edu.arrays import Array

SHORTEST_BLOCK = 6  # intervals from which the moments are estimated at a time
MOST_UNREST = 1.2  # how much more Y may vary along the inputs than across them, in a block
LEAST_SHORTFALL = 0.15  # Drift within a block can cause a shortfall up to this share.
SURE = 2.5  # standard errors, on average over two tests


class SharedNoise:
    """Running estimates of M, in an orthonormal basis of the centred rows of X."""

    def __init__(self, X: Array) -> None:
        self.N, C = X.shape
        inputs = X - X[:, :1]  # A constant row becomes exactly zero.
        inputs -= inputs.mean(axis=1, keepdims=True)
        inputs /= np.sqrt(np.vecdot(inputs, inputs) + 1e-300)[:, None]
        left, values, right = svd(inputs, full_matrices=False)
        self.rank = int((values > 1e-6).sum())
        self.basis = right[: self.rank]
        self.inputs = left[:, : self.rank] * values[: self.rank]  # the rows of X in that basis
        self.along = np.vstack([np.full(C, C**-0.5), self.basis[: C // 3]])  # where X is largest
        self.to_diagonal = np.linalg.pinv((self.inputs @ self.inputs.T) ** 2, 1e-9, hermitian=True)
        self.length = max(SHORTEST_BLOCK, 1 + math.ceil((4 * self.N + 10) / C))
        self.spare = (self.length - 1) * C  # the degrees of freedom of a block's Ω
        self.block: list[Array] = []
        self.blocks = 0
        self.halves = np.zeros((2, self.rank, self.rank))  # M, summed over even and odd blocks
        self.total = np.zeros((self.N, self.rank))  # of Ȳ, which tells the signs of b

    def add(self, Y: Array) -> None:
        """Take in the next interval, which must not be changed afterwards."""
        if self.rank * (self.rank + 1) / 2 > self.N:  # Otherwise a diagonal K fits any M.
            self.block.append(Y)
        if len(self.block) == self.length:
            self._estimate(np.array(self.block))
            self.block = []

    def _estimate(self, block: Array) -> None:
        """Add a block's M, unless some node has no noise or the network moved too much."""
        mean = block.mean(axis=0)
        noise = block - mean
        squares = np.sum(noise @ noise.mT, axis=0)
        if (squares.diagonal() <= 1e-20 * np.vecdot(mean, mean)).any():
            return
        root = cholesky(squares + 1e-10 * np.diag(squares.diagonal()), lower=True)
        # Noise is equally large in all directions, but a moving network varies along the inputs.
        share = np.sum(solve_triangular(root, np.hstack(noise @ self.along.T), lower=True) ** 2)
        along, C = self.along.shape
        if share / along > MOST_UNREST * (self.N - share) / (C - along):
            return
        coordinates = mean @ self.basis.T
        Z = solve_triangular(root, coordinates, lower=True)
        # The factor makes Ω⁻¹ unbiased, and the last term takes out the noise in Ȳ.
        M = (self.spare - self.N - 1) * Z.T @ Z - self.N / self.length * np.eye(self.rank)
        self.halves[self.blocks % 2] += M
        self.total += coordinates
        self.blocks += 1

    def score(self) -> float:
        """Return the shortfall in standard errors. Each half picks the other's direction."""
        if self.blocks < 2:
            return 0.0
        counts = ((self.blocks + 1) // 2, self.blocks // 2)
        even, odd = (half / count for half, count in zip(self.halves, counts, strict=True))
        first = self._shortfall(even, self._weakest(odd)) * math.sqrt(counts[0])
        second = self._shortfall(odd, self._weakest(even)) * math.sqrt(counts[1])
        return (first + second) / 2

    def correlations(self) -> Array:
        """Return the partial correlations of the noises, shape (N, N), with NaN if unknown."""
        if not self.blocks or self.rank < self.N:
            return np.full((self.N, self.N), np.nan)
        inverse = np.linalg.inv(self.inputs)
        K = inverse.T @ self.halves.sum(axis=0) @ inverse / self.blocks
        # Adding the error draws a node whose input is too weak to tell towards zero.
        error = self.N / self.length * np.vecdot(inverse.T, inverse.T) / math.sqrt(self.blocks)
        size = np.sqrt(np.maximum(K.diagonal(), 0) + error)
        size = np.copysign(size, np.vecdot(self.total, inverse.T))
        return np.where(np.eye(self.N), np.nan, -K / np.outer(size, size))

    def suspects(self) -> list[int]:
        """Return the nodes with most of the shared part. It is empty if X cannot tell."""
        correlations = np.nan_to_num(self.correlations())
        if not correlations.any():
            return []
        parts = eigh(correlations)[1][:, -1] ** 2
        return np.flatnonzero(parts >= min(parts.max() / 4, np.sort(parts)[-2])).tolist()

    def _fit(self, M: Array, least: float = -np.inf) -> Array:
        """Return the Xᵀ K X nearest to M with a diagonal K, whose entries are then bounded."""
        diagonal = self.to_diagonal @ np.vecdot(self.inputs @ M, self.inputs)
        return self.inputs.T * np.maximum(diagonal, least) @ self.inputs

    def _weakest(self, M: Array) -> Array:
        """Return the direction in which M is furthest below its fit, for its size there."""
        size = self._fit(M, least=0) + self.N / self.length * np.eye(self.rank)
        return eigh(M - self._fit(M), size, subset_by_index=(0, 0))[1][:, 0]

    def _shortfall(self, M: Array, direction: Array) -> float:
        """Return M's shortfall beyond what drift could cause, in standard errors of one block."""
        outer = np.outer(direction, direction)
        contrast = (1 - LEAST_SHORTFALL) * self._fit(outer) - outer
        signal = contrast @ self._fit(M, least=0)
        noise = contrast / self.length
        both = signal + self.N * noise
        from_mean = np.vdot((4 * signal + 2 * self.N * noise).T, noise)  # a non-central Wishart's
        from_Omega = 2 * np.vdot(both.T, both) / (self.spare - self.N - 3)
        return float(np.vdot(contrast, M) / math.sqrt(from_mean + from_Omega))
