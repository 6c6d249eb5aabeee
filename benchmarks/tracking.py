"""A whole run at the paper's size, beside the bare products and a loop over rows."""

import numpy as np
from threadpoolctl import threadpool_limits

import dsem_edu as dsem
from benchmarks.timing import Rows, bare_products, medians, seconds
from dsem_edu.arrays import Array
from dsem_edu.solvers import Estimate, Loss, Statistics, soft_threshold

BETA, LAM = 0.98, 200.0


def by_rows(Y: Array, X: Array) -> Array:
    """Algorithm 2 as printed: each iteration cuts Σ₋ᵢ and Ȳ₋ᵢ out for every node i."""
    N = len(X)
    (A, b), statistics, Y_bar = Estimate.initial(N), Statistics.empty(N), np.zeros_like(X)
    others = [np.delete(np.arange(N), i) for i in range(N)]
    for t, interval in enumerate(Y, start=1):
        statistics, Y_bar = statistics.updated(interval, X, BETA), BETA * Y_bar + interval
        Sigma, step = statistics.Sigma, 1 / Loss(statistics).lipschitz
        weight = (1 - BETA**t) / (1 - BETA)
        old_A, old_b, old_c, c = A, b, 1.0, 1.0
        for _ in range(10):
            new_A, new_b, push = np.zeros((N, N)), np.zeros(N), (old_c - 1) / c
            for i, rest in enumerate(others):
                a = (A[i] + push * (A[i] - old_A[i]))[rest]
                own, x = b[i] + push * (b[i] - old_b[i]), X[i]
                q = Y_bar[rest] @ x
                slope = Sigma[rest][:, rest] @ a + own * q - Sigma[rest, i]
                new_A[i, rest] = soft_threshold(a - step * slope, step * LAM)
                new_b[i] = own - step * (a @ q + weight * own * (x @ x) - Y_bar[i] @ x)
            old_A, old_b, A, b = A, b, new_A, new_b
            old_c, c = c, (1 + (4 * c**2 + 1) ** 0.5) / 2
    return A


def measure() -> Rows:
    data = dsem.simulate("nonsmooth")

    def run(method: str = "fista", lam: float | str = LAM, T: int = 1000) -> Array:
        Y = data.Y[:T]
        return dsem.track(Y, data.X, method, beta=BETA, lam=lam, progress=False, warn=False).A[-1]

    np.testing.assert_allclose(by_rows(data.Y[:5], data.X), run(T=5), atol=1e-10)
    alone, bare = medians(run, lambda: bare_products(data.Y, data.X, data.A[0]), rounds=31)
    fista, rows, mle, auto = medians(
        run,
        lambda: by_rows(data.Y[:100], data.X),
        lambda: run("mle"),
        lambda: run(lam="auto"),
    )
    with threadpool_limits(2):
        two_threads = seconds(run)
    return [
        ("FISTA, N = 64, C = 80, T = 1,000, 10 iterations", f"{alone:.2f} s"),
        ("… against the bare products", f"{alone / bare:.1f} times as long"),
        (
            "… against a loop over rows (timed on 100 intervals)",
            f"{10 * rows / fista:.0f} times faster",
        ),
        ('method="mle" against FISTA', f"{mle / fista:.1f} times as long"),
        ('lam="auto" against a fixed λ', f"{auto / fista:.1f} times as long"),
        ("Two BLAS threads against one", f"{two_threads / fista:.1f} times the processor time"),
    ]
