"""The answer to a check."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["passed", "failed", "blank"]
ENDLESS = (
    "Your function was stopped after {:g} seconds. Look for a loop that neither ends nor yields."
)


@dataclass(frozen=True)
class Verdict:
    """What `grade` found. It is true only if the function passed, so ``assert`` can test it.

    Attributes
    ----------
    status
        "passed", "failed" or "blank".
    message
        A sentence or two for the student, in plain text with code in backticks.
    detail
        Lines to show exactly as they are, such as the input on which the function failed.
    """

    status: Status
    message: str
    detail: str = ""
    # Why the notebook must not call the function again, if it hangs or changes its input.
    _unsafe: str = field(default="", compare=False, repr=False)
    _endless: bool = field(default=False, compare=False, repr=False)
    # Whether it gives a plain pair (A, b) where the reference gives an `Estimate`.
    _gives_pairs: bool = field(default=False, compare=False, repr=False)

    @property
    def passed(self) -> bool:
        """Whether the function was right on every case."""
        return self.status == "passed"

    def __bool__(self) -> bool:
        return self.passed
