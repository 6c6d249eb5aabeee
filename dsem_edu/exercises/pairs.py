"""Let a plain pair (A, b) stand for an `Estimate`, in a check and wherever the answer is used."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from dsem_edu.solvers import Estimate


def named(result: object) -> object:
    """Turn a plain pair (A, b) into an `Estimate`, and so each pair that an iterator yields."""
    match result:
        case Estimate():
            return result
        case Iterator():
            return (named(item) for item in result)
        case (np.ndarray() as A, np.ndarray() as b) if A.shape == (b.size, b.size) and b.ndim == 1:
            return Estimate(A, b)
    return result


def naming(function: Callable[..., object]) -> Callable[..., object]:
    """Return a function that gives an `Estimate` where `function` gives a plain pair."""

    @functools.wraps(function)
    def call(*arguments: object, **options: object) -> object:
        return named(function(*arguments, **options))

    return call
