"""Page's CUSUM test, which notices that the prediction score has risen and stayed up."""

import math
from typing import NamedTuple

ALLOWANCE = 0.75  # standard deviations by which a score may exceed the mean without counting
THRESHOLD = 5.0  # the cumulative sum at which the alarm is raised
LONGEST = 30  # intervals after which a rise has become the new normal
SLOWEST = 0.05  # the least share of the newest score in the running mean and variance
LARGEST_SQUARE = 6  # of a rise that the variance takes in: one outlier must not deafen the test
LEAP = 3  # times the mean rise so far, at which a rise has a new cause


class Baseline(NamedTuple):
    """What the scores have lately been: their mean, and how far they rise above it by chance.

    A score is the log of a mean of NC squares, so under Gaussian noise its standard deviation is
    √(2 / NC). ``variance`` is a multiple of that one's square, and is never taken as less than 1.
    """

    mean: float = 0.0
    variance: float = 1.0
    seen: int = 0

    def rise(self, score: float, size: int) -> float:
        """Return the standard deviations by which a score of ``size`` = NC numbers is too high."""
        if not self.seen:
            return 0.0
        return (score - self.mean) * math.sqrt(size / 2 / max(self.variance, 1.0))

    def updated(self, score: float, size: int) -> "Baseline":
        """Take in one more score."""
        variance = self.variance
        if (rise := self.rise(score, size)) > 0:  # A fall is the tracker learning, and not noise.
            variance += SLOWEST * (min(rise**2, LARGEST_SQUARE) * max(variance, 1.0) - variance)
        mean = self.mean + max(2 / (self.seen + 2), SLOWEST) * (score - self.mean)
        return Baseline(mean, variance, self.seen + 1)


class Cusum(NamedTuple):
    """The cumulative sum of the scores' rises above what was normal before they began.

    Examples
    --------
    >>> test = Cusum()
    >>> for score in [0.0, 0.01, -0.01, 0.08, 0.08]:
    ...     test = test.updated(score, size=5000)
    >>> test.alarm, test.length
    (True, 2)
    """

    total: float = 0.0  # never below 0
    length: int = 0  # the intervals for which it has been above 0
    now: Baseline = Baseline()
    before: Baseline = Baseline()
    last: float = 0.0  # the newest score's rise
    leapt: bool = False  # whether that was enough for an alarm by itself

    @property
    def alarm(self) -> bool:
        """Whether the rise is more than chance explains."""
        return self.total > THRESHOLD

    def updated(self, score: float, size: int) -> "Cusum":
        """Take in the score of an interval that holds ``size`` = NC numbers."""
        total, length, now, before, last, _ = self
        rise = now.rise(score, size)
        leap = rise - max(last, 0) > max(THRESHOLD, LEAP * total / max(length, 1))
        if leap or not 0 < length < LONGEST:
            total = 0.0
            length = 0
            before = now
        total = max(total + before.rise(score, size) - ALLOWANCE, 0.0)
        length = length + 1 if total else 0
        return Cusum(total, length, now.updated(score, size), before, rise, leap)
