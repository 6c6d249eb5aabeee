"""Whatever an attempt does to its process, the next one is still tried."""

import pytest

from dsem_edu.grading import limits
from dsem_edu.handouts.attempts import Attempt

RIGHT = "print('x' * 10**6); return G - G.clip(-step * lam, step * lam)"


def attempt(body):
    return Attempt("l1_prox", ((1, f"import os, time\ndef f(G, step, lam):\n    {body}"),), "f")


def test_memory_and_a_crash_cost_one_attempt_each():
    bodies = ["big = b'x' * 2**29; time.sleep(200)", "os._exit(3)", "input()", "exit()", RIGHT]
    verdicts = limits.run([*map(attempt, bodies)], {}, limits.Settings(1, 300, 400))
    assert [verdict.passed for verdict in verdicts] == [False, False, False, False, True]
    assert "more than 400 MB" in verdicts[0].message
    assert "exit code 3" in verdicts[1].message


def test_what_the_check_cannot_interrupt_is_stopped():
    (verdict,) = limits.run([attempt("time.sleep(1000)")], {}, limits.Settings(1, 0.5, 1000))
    assert "stopped after 0.5 seconds" in verdict.message


def test_a_process_that_cannot_start_is_not_the_students_fault():
    with pytest.raises(RuntimeError, match=r"did not start.*gone\.py"):
        limits.run([attempt(RIGHT)], {}, limits.Settings(1, 300, 1000, ["gone.py"]))
