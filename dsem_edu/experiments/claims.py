"""The paper's claims about its synthetic experiment, in our words, each with its criterion.

The paper gives few numbers, so one scale turns its words into bars. "Tracks" is at most half the
zero guess's MSE. "Lower" and "higher" are by at least 5%, "the same" is within 5%, and "about as
good" is within 25%. Means are over t > 50 unless the criterion says otherwise.

Judge them on ``Study(preset, reading="stated")``, which runs the algorithms as the paper states.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from dsem_edu.experiments import figures, measures
from dsem_edu.experiments.measures import against_best, least_growth, online_against, ratio
from dsem_edu.experiments.study import Study


@dataclass(frozen=True)
class Claim:
    """A statement, the figure that tests it, and the bar that the figure must meet.

    Parameters
    ----------
    statement, figure : str
        The claim, and what is measured, in words.
    measure : function
        Takes a `Study` and returns the figure.
    at_most, at_least : float
        The bar. Give one or both. NaN meets no bar.
    guess : str
        What the source leaves open and the test has to guess. A miss may then be the guess's fault,
        so the verdict is "holds" or "cannot be tested from the text".
    judged : bool
        False for a figure that is shown for comparison, and gets no verdict.

    Examples
    --------
    >>> claim = Claim("It tracks.", "Error", lambda study: study.run().error(), at_most=0.5)
    >>> claim.criterion, claim.is_met(0.3), claim.is_met(float("nan"))
    ('Error ≤ 0.5', True, False)
    """

    statement: str
    figure: str
    measure: Callable[[Study], float]
    _: KW_ONLY
    at_most: float = math.inf
    at_least: float = -math.inf
    guess: str = ""
    judged: bool = True

    def __post_init__(self) -> None:
        if (self.at_least, self.at_most) == (-math.inf, math.inf):
            raise ValueError("A claim without a bar cannot fail. Give at_most or at_least.")
        if not self.at_least <= self.at_most:
            raise ValueError("No figure can meet this bar. Keep at_least at or below at_most.")

    @property
    def criterion(self) -> str:
        """The figure and its bar, in words."""
        bars = {"≥": self.at_least, "≤": self.at_most}
        said = [f"{sign} {bar:g}" for sign, bar in bars.items() if math.isfinite(bar)]
        return f"{self.figure} {' and '.join(said)}"

    def is_met(self, value: float) -> bool:
        """Tell whether a measured figure meets the bar."""
        return bool(self.at_least <= value <= self.at_most)


JUMPS = "the jumps"  # The paper gives its nonsmooth weights only in a figure.

CLAIMS = {
    "tracks": Claim(
        "Algorithm 2 tracks a network that jumps. (Our baseline; the paper does not state it.)",
        "MSE ÷ the zero guess's MSE",
        lambda study: study.run().error(),
        at_most=0.5,
        judged=False,
    ),
    # The paper also ranks the jumps between the two, which would test only our guess of them.
    "patterns": Claim(
        "Smooth weights give a lower MSE than Bernoulli weights.",
        "Bernoulli MSE ÷ smooth MSE",
        lambda study: ratio(
            *(study.run("ista", pattern=name).mean() for name in ("bernoulli", "smooth"))
        ),
        at_least=1.05,
    ),
    # The paper says this of heat maps, so the score is of the edges, as for "support".
    "bernoulli": Claim(
        "Even with Bernoulli weights, Algorithm 1 finds the underlying graph fairly well.",
        "F₁ score of the edges at t = 450 and 900",
        measures.underlying_graph_score,
        at_least=0.75,
    ),
    "sparsity": Claim(
        "Raising λ from 0 to 50 to 100 removes false edges.",
        "False edges after a rise in λ ÷ those before, at worst",
        measures.false_edges_left,
        at_most=0.95,
        guess=JUMPS,
    ),
    "support": Claim(
        "λ = 100 finds about the right edges.",
        "F₁ score of the edges at t = 900",
        measures.support_score,
        at_least=0.75,
        guess=JUMPS,
    ),
    "spikes": Claim(
        "Jumps hurt β = 0.999 and 0.99 more than 0.9 and 0.75.",
        "How much more their MSE rises at a jump ÷ the zero guess's MSE, at worst",
        measures.extra_rise,
        at_least=0.05,
        guess=JUMPS,
    ),
    "best-beta": Claim(
        "β = 0.99 is the best of the four after t = 500.",
        "Its MSE ÷ the lowest MSE of the other three, at the same λ(1 − β)",
        measures.late_lead,
        at_most=0.95,
        guess="the jumps and λ",
    ),
    "noise": Claim(
        "More noise gives a higher MSE in the long run.",
        "MSE after t = 500 with σ doubled ÷ that without, at worst",
        lambda study: least_growth(curve.mean(500) for curve in figures.by_noise(study).values()),
        at_least=1.05,
        guess="the jumps and the noise levels",
    ),
    "same-curve": Claim(
        "k = 10 and k = 15 iterations give the same curve.",
        "Mean gap between their MSEs ÷ the MSE of k = 15",
        measures.gap_to_fifteen,
        at_most=0.05,
        guess=JUMPS,
    ),
    "converges": Claim(
        "k = 10 iterations reach the minimiser.",
        "Squared distance from the minimiser ÷ its squared norm",
        measures.distance_to_minimiser,
        at_most=0.05,
        guess=JUMPS,
    ),
    "five": Claim(
        "k = 5 iterations are about as good as the minimiser.",
        "Their MSE ÷ the minimiser's MSE",
        measures.five_against_minimiser,
        at_most=1.25,
        guess=JUMPS,
    ),
    # The next two are said of the curve k = 1, which the paper also calls Algorithm 3.
    "online-lags": Claim(
        "k = 1 iteration cannot keep up with jumps 250 intervals apart.",
        "Its MSE ÷ Algorithm 2's MSE",
        lambda study: against_best(study.run(inner=1), [study.run()]),
        at_least=1.25,
        guess=JUMPS,
    ),
    "online-gentle": Claim(
        "k = 1 iteration tracks the gentle change at t = 750.",
        "MSE ÷ the zero guess's MSE, after t = 750",
        lambda study: study.run(inner=1).error(after=750),
        at_most=0.5,
        guess=JUMPS,
    ),
    "online-wins": Claim(
        "Algorithm 3 beats one-step ISTA and SGD.",
        "Its MSE ÷ the lower of theirs",
        lambda study: online_against(study, "ista", "sgd"),
        at_most=0.95,
        guess="the jumps and SGD's step size",
    ),
    "online-admm": Claim(
        "Algorithm 3 beats one-step ADMM.",
        "Its MSE ÷ ADMM's MSE",
        lambda study: online_against(study, "admm"),
        at_most=0.95,
        guess="the jumps and the form of ADMM",
    ),
    # The paper says this of slow change, and no change is the slowest.
    "sgd": Claim(
        "SGD tracks a network that changes slowly.",
        "MSE ÷ the zero guess's MSE on a static network, after t = 500",
        lambda study: study.run("sgd", pattern="static").error(after=500),
        at_most=0.5,
        guess="the network and SGD's step size",
    ),
    # A factor of 5 is the least that rounds to 10.
    "infopath": Claim(
        "InfoPath's MSE is an order of magnitude higher.",
        "Its MSE ÷ Algorithm 2's MSE",
        lambda study: against_best(study.run("infopath"), [study.run()]),
        at_least=5,
        guess="the jumps and InfoPath's settings",
    ),
}
