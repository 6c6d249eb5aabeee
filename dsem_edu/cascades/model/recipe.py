"""What every model is given, and what it gives back."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from dsem_edu.arrays import Array
from dsem_edu.cascades.model.encoding import Encoder, Influences
from dsem_edu.cascades.records import Cascades
from dsem_edu.solvers import Penalty


@dataclass(frozen=True, eq=False)
class Recipe:
    """The arguments of `track_cascades` that decide how a network is fitted.

    A model returns the recipe with its own choices filled in, such as β and τ. The bootstrap and
    the shuffled control follow that recipe, so only their records differ from the first run's.
    """

    encoding: str = "earliness"
    tau: float | None = None
    X: Influences = None
    beta: float | str | None = None
    smoothing: bool = False
    lam: ArrayLike | Callable[[int], float] | None = None
    lam_scale: float = 1.0
    penalty: str | Penalty | Callable[[float], Penalty] | None = None
    method: str | Callable[..., Any] | None = None
    seed: int | None = 0
    n_jobs: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def encoder(self, records: Cascades, bounds: np.ndarray, nodes: tuple[str, ...]) -> Encoder:
        """Return the records as numbers, on these intervals and nodes."""
        return Encoder(records, bounds, self.encoding, self.tau, self.X, self.seed, nodes)

    def check_only(self, used: Collection[str], reason: str) -> None:
        """Refuse any argument that the method would ignore."""
        given = list(self.options)
        for argument in fields(self):
            value = getattr(self, argument.name)
            if value is not None and not (np.isscalar(value) and value == argument.default):
                given.append(argument.name)
        for name in given:
            if name not in (*used, "method", "options"):
                raise ValueError(
                    f"The method {self.method} does not use {name}. {reason} "
                    f"It takes only {', '.join(used)}."
                )


class Report(NamedTuple):
    """What a model has to say about its run. `DynamicNetwork.summary` prints most of it."""

    settings: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # `track_cascades` raises them as one warning
    change_points: tuple[int, ...] = ()
    chosen_beta: Array | None = None  # for each interval, with beta="auto"
    has_inputs: bool = False  # whether the model saw the encoder's Y and X
    weight_format: str = ".2g"


class Fit(NamedTuple):
    """A model's networks: one for each interval, or for the first few if it was interrupted."""

    matrices: list[csr_array]
    recipe: Recipe
    report: Report
    b: Array | None = None
    lam: Array | None = None


class Model(Protocol):
    """A way to fit networks to records. `dsem_edu.cascades.model.choice` lists them."""

    def __call__(self, encoder: Encoder, recipe: Recipe, progress: bool | None, warn: bool) -> Fit:
        """Fit every interval. With ``warn``, an interrupt may return those that are finished.

        In a resample of the records, a node or an interval may have no adoption.
        """
