"""More records with no influence, or with no change in it, on which to try the tests."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from dsem_edu.cascades import Cascades
from dsem_edu.experiments.diffusion import simulate_diffusion

N, C = 20, 300
STARTS = 10.0 * np.arange(C)[:, None]
Generator = np.random.Generator


def records(rng: Generator, times: np.ndarray, chance: float | np.ndarray = 0.5) -> Cascades:
    """Keep each of the (C, N) adoption times with some chance."""
    cascade, node = np.nonzero(rng.random((C, N)) < chance)
    return Cascades(pd.DataFrame({"cascade": cascade, "node": node, "time": times[cascade, node]}))


def releases(rng: Generator) -> Cascades:
    """Cascades overlap, and a node adopts only on its own 40 release dates."""
    ready, dates = STARTS + rng.exponential(150, (C, N)), np.sort(rng.uniform(0, 4500, (N, 40)))
    times = [dates[i, np.searchsorted(dates[i], ready[:, i]).clip(max=39)] for i in range(N)]
    return records(rng, np.transpose(times))


def bursts(rng: Generator) -> Cascades:
    """Each node switches between busy and idle, about every 15 cascades."""
    busy = (rng.integers(2, size=N) + np.cumsum(rng.random((C, N)) < 1 / 15, axis=0)) % 2
    return records(rng, STARTS + rng.exponential(size=(C, N)), 0.1 + 0.6 * busy)


def two_speeds(rng: Generator) -> Cascades:
    """A node reacts at once, or after a heavy-tailed wait, in proportions of its own."""
    late = rng.random((C, N)) < rng.uniform(0.1, 0.9, N)
    return records(rng, STARTS + rng.random((C, N)) + late * 5 * (1 + rng.pareto(1.5, (C, N))))


def whole_steps(rng: Generator) -> Cascades:
    """Every cascade starts at 0, and each node has a Poisson delay with a mean of its own."""
    return records(rng, 1.0 * rng.poisson(rng.uniform(1, 8, N), (C, N)))


def time_zones(rng: Generator) -> Cascades:
    """A node is awake for its own half of each day, and what it meets asleep waits for morning."""
    ready = STARTS + rng.random((C, 1)) + rng.exponential(0.5, (C, N))
    hour = (ready - rng.random(N)) % 1
    return records(rng, ready + (hour > 0.5) * (1 - hour + rng.exponential(0.05, (C, N))))


def drifting_lags(rng: Generator) -> Cascades:
    """Each node's usual lag wanders, so that the order of adoption slowly changes."""
    lags = np.exp(rng.normal(0, 0.5, N) + rng.normal(0, 0.05, (C, N)).cumsum(axis=0))
    return records(rng, STARTS + lags * rng.lognormal(0, 0.3, (C, N)))


def fast_and_slow(rng: Generator) -> Cascades:
    """Some cascades run a hundred times as fast as others, among early and late nodes."""
    delays = rng.gamma(3, rng.uniform(0.3, 3, N), (C, N))
    return records(rng, STARTS + 10 ** rng.uniform(-1, 1, (C, 1)) * delays)


def choosy_nodes(rng: Generator) -> Cascades:
    """Cascades differ in appeal, and a node adopts those that clear its own bar."""
    appeal = rng.normal(0, 2, (C, 1)) - rng.normal(0, 1.5, N)
    return records(rng, STARTS + rng.exponential(size=(C, N)), 1 / (1 + np.exp(-appeal)))


def giants(rng: Generator) -> Cascades:
    """Activity follows Zipf's law, and delays are so long that the record's end cuts them off."""
    times = STARTS + rng.weibull(0.7, (C, N)) * rng.uniform(100, 1000, N)
    return records(rng, times, (times < 10 * C) * np.minimum(2 / np.arange(1, N + 1), 0.95))


def second_waves(rng: Generator) -> Cascades:
    """News revives each cascade once, and some nodes mostly join the second wave."""
    second = rng.random((C, N)) < rng.uniform(0.1, 0.9, N)
    return records(rng, STARTS + rng.exponential(size=(C, N)) + second * rng.uniform(2, 20, (C, 1)))


def shared_calendars(rng: Generator) -> Cascades:
    """Four groups of nodes each meet a cascade on a day of their own: a common cause."""
    met = rng.exponential(3, (C, 4))[:, np.arange(N) % 4]
    return records(rng, STARTS + met + rng.exponential(size=(C, N)))


def many_tastes(rng: Generator) -> Cascades:
    """Each cascade has one of five topics, and each node likes two of them."""
    likes = rng.permuted(np.tile([1, 1, 0, 0, 0], (N, 1)), axis=1).T[rng.integers(5, size=C)]
    return records(rng, STARTS + rng.exponential(size=(C, N)), 0.05 + 0.75 * likes)


def graded_tastes(rng: Generator) -> Cascades:
    """Tastes are points in a plane, and some nodes are habitually early."""
    liking = 1.5 * rng.normal(size=(C, 2)) @ rng.normal(size=(2, N))
    delays = rng.exponential(rng.permutation(np.geomspace(0.2, 5, N)), (C, N))
    return records(rng, STARTS + delays, 1 / (1 + np.exp(0.5 - liking)))


def changing_tastes(rng: Generator) -> Cascades:
    """Two camps, which a third of the nodes change half-way."""
    camp = (np.arange(N) + (np.arange(C)[:, None] > C / 2) * (rng.random(N) < 1 / 3)) % 2
    chance = np.where(camp == rng.integers(2, size=(C, 1)), 0.7, 0.1)
    return records(rng, STARTS + rng.lognormal(rng.normal(0, 0.5, N), 0.7, (C, N)), chance)


def eager_tastes(rng: Generator) -> Cascades:
    """A node also adopts what it likes three times as fast, so tastes change the order."""
    likes = rng.integers(2, size=(C, 1)) == np.arange(N) % 2
    delays = rng.exponential(np.where(likes, 1, 3))
    return records(rng, STARTS + delays, np.where(likes, 0.7, 0.3))


def spread(rng: Generator, outside: np.ndarray) -> Cascades:
    """Diffuse over a fixed network for 10 units. Nodes also adopt at (C, N) outside rates."""
    rates = simulate_diffusion(graph="random", N=N, C=N, seed=int(rng.integers(1 << 30))).A[0]
    times = np.empty(outside.shape)
    for c, row in enumerate(outside):
        delays = np.zeros((N + 1, N + 1))  # The last node is the outside world.
        delays[:N, :N] = (rng.exponential(size=(N, N)) / np.where(rates > 0, rates, np.inf)).T
        delays[N, :N] = rng.exponential(1 / row)
        times[c] = dijkstra(delays, indices=N)[:N]
    cascade, node = np.nonzero(times < 10)
    time = 100 * cascade + times[cascade, node]
    return Cascades(pd.DataFrame({"cascade": cascade, "node": node, "time": time}))


def outside_jump(rng: Generator) -> Cascades:
    """On a fixed network, the outside rates of three nodes rise tenfold half-way."""
    outside = np.full((2 * C, N), 0.02)
    outside[C:, :3] *= 10
    return spread(rng, outside)


def outside_burst(rng: Generator) -> Cascades:
    """On a fixed network, five nodes' outside rates are tenfold for a sixth of the record."""
    outside = np.full((2 * C, N), 0.02)
    outside[C // 2 : C // 2 + C // 3, :5] *= 10
    return spread(rng, outside)


def outside_wander(rng: Generator) -> Cascades:
    """On a fixed network, every node's outside rate wanders."""
    return spread(rng, 0.02 * np.exp(rng.normal(0, 0.04, (2 * C, N)).cumsum(axis=0)))


def sudden_lags(rng: Generator) -> Cascades:
    """With no influence, three nodes become five times as quick, each at a date of its own."""
    lags = np.tile(rng.uniform(1, 4, N), (C, 1))
    lags[:, :3] /= np.where(np.arange(C)[:, None] > C * rng.uniform(0.2, 0.8, 3), 5, 1)
    return records(rng, STARTS + lags * rng.lognormal(0, 0.3, (C, N)))


Kinds = dict[str, Callable[[Generator], Cascades]]


def by_name(*makers: Callable[[Generator], Cascades]) -> Kinds:
    return {make.__name__.replace("_", " "): make for make in makers}


OTHERS = by_name(releases, bursts, two_speeds, whole_steps, time_zones, drifting_lags)
OTHERS |= by_name(fast_and_slow, choosy_nodes, giants, second_waves, shared_calendars)
TASTES = by_name(many_tastes, graded_tastes, changing_tastes, eager_tastes)
BASELINES = by_name(outside_jump, drifting_lags, sudden_lags, outside_burst, outside_wander)
