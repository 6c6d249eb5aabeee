"""What lesson 00 says of its labs."""

import numpy as np

import dsem_edu as dsem
from dsem_edu.labs import lab


def test_the_tracking_lab_plots_the_trackers_error_and_bears_out_its_explanation(request):
    tracking = lab("tracking")
    request.addfinalizer(tracking.close)
    usual = tracking.result
    data = dsem.simulate("nonsmooth")
    run = dsem.track(data.Y[:60], data.X, method="fista", beta=0.98, lam=200, inner=10)
    np.testing.assert_allclose(usual.mse[:60], dsem.mse(run.A, data.A[:60]))
    np.testing.assert_allclose(usual.relative_error[:60], dsem.relative_error(run.A, data.A[:60]))
    np.testing.assert_allclose(usual.estimate_at(60)[1], run.A[59], atol=1e-6)

    def trace(**setting):
        return tracking.reset().set(**setting).result

    def mean(trace):
        return trace.relative_error[50:].mean()

    assert trace(beta=1).relative_error[500:].min() > 1
    assert mean(trace(beta=0.5)) > 2 * mean(usual)
    dense = trace(lam=0)
    assert np.count_nonzero(dense.estimate_at(240)[1]) == 64 * 63
    assert mean(usual) < mean(dense)
    assert 0.8 < mean(trace(lam=5000)) <= 1
    assert mean(trace(inner=5)) < 1.2 * mean(trace(inner=30))
    slow = trace(inner=1).relative_error
    assert slow[200] > slow[249] > 2 * usual.relative_error[249]


def test_the_browsers_follow_chrome_after_their_moves_to_chromium(request):
    browsers = lab("browser_years")
    request.addfinalizer(browsers.close)
    assert "into Edge comes from Chrome," in browsers.readout
    assert "from Node.js" in browsers.set(year=2017, follower="Edge").readout
    assert "from Chrome," in browsers.set(year=2023).readout
    assert "from Chrome," in browsers.set(year=2017, follower="Opera").readout
    assert "no edge" in browsers.set(year=2008, follower="Edge").readout

    edge, opera, firefox = (
        browsers.result.weight("Chrome", b) for b in ("Edge", "Opera", "Firefox")
    )
    assert edge[:"2019"].max() < 0.1 < 0.7 < edge["2023":].min()
    assert opera[:"2012"].max() < 0.15 < 0.35 < opera["2017":].min()
    assert firefox.max() < 0.15
