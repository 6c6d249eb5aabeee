import numpy as np
import pytest

from dsem_edu.labs import choice, log_slider, play_slider, slider, window_slider


def test_a_default_is_found_despite_rounding():
    control = slider("x", np.linspace(0, 1, 11), default=0.3)
    assert (control.start, control.texts[3]) == (3, "0.3")


def test_a_log_slider_has_round_stops_and_both_ends():
    control = log_slider("η", 1.5e-5, 3e-4, default=1e-4)
    assert control.values == (1.5e-5, 2e-5, 3e-5, 5e-5, 1e-4, 2e-4, 3e-4)


def test_the_window_slider_takes_in_any_default():
    control = window_slider(default=0.96)
    assert control.texts[control.start] == "0.96 (window 25)"
    assert control.values[-1] == 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: slider("x", [1, 2], default=3), "x cannot be 3"),
        (lambda: slider("x", [1], default=1), "two or more"),
        (lambda: slider("x", [1, 2], default=1, text=lambda x: "same"), "its own text"),
        (lambda: play_slider("t", [1, 2], default=1, pace=0), "positive number of seconds"),
        (lambda: log_slider("λ", 0, 10, default=1), "zero=True"),
        (lambda: log_slider("λ", 1, 10, default=20), "cannot be 20"),
        (lambda: window_slider(default=1.5), r"\(0, 1\]"),
        (lambda: choice("Method", {"ISTA": "ista", "SGD": "sgd"}, default="ISTA"), "ista, sgd"),
    ],
)
def test_a_faulty_control_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
