"""What lesson 13 says of its lab and its exercises, where no cell prints it."""

import numpy as np
from scipy.stats import false_discovery_control, permutation_test

from dsem_edu.exercises.catalogue.is_it_real import benjamini_hochberg, permutation_p
from dsem_edu.labs import lab


def test_the_lab_shows_what_its_explanation_says(request):
    made = lab("false_alarms")
    request.addfinalizer(made.close)

    def false_edges(**setting):
        result = made.set(**setting).result
        return [int(np.sum(found & ~result.truth)) for found in result.found]

    tracker, *tests = false_edges(cascades=30)
    assert tracker > 5 > max(found.sum() for found in made.result.found[1:])
    assert tests == [0, 0, 0]
    assert "Too few data" in made.readout
    for kind in ("all three", "fixed lags"):
        tracker, shuffle, test, order = false_edges(kind=kind, cascades=300)
        assert tracker >= 24 > shuffle > test == order == 0
    assert "cannot tell habit" in made.readout
    _, shuffle, test, order = false_edges(kind="shared tastes")
    assert order == 0 < shuffle < test < false_edges(cascades=1000)[2]


def test_the_solutions_agree_with_scipy():
    rng = np.random.default_rng(0)
    for p in rng.random((20, 50)) ** 3:
        assert np.array_equal(benjamini_hochberg(p, 0.1), false_discovery_control(p) <= 0.1)
    samples = rng.integers(0, 5, (2, 20))
    test = permutation_test(samples, lambda a, b: a.sum(), n_resamples=99, alternative="greater")
    assert permutation_p(test.statistic, test.null_distribution) == test.pvalue
