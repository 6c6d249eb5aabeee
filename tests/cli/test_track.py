"""``dsem-edu track`` as a user runs it."""

import inspect

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import dsem_edu as dsem
from dsem_edu.cli import main
from dsem_edu.cli.track import EVIDENCE, OUTPUTS, READING
from dsem_edu.experiments.diffusion import simulate_diffusion

SONGS = "song;user;date\n" + "".join(
    f"s{k};Ann;0{k}/0{month}/2024\ns{k};東京;0{k + 1}/0{month}/2024\n"
    for k, month in zip(range(1, 9), (1, 2) * 4, strict=True)
)


@pytest.fixture
def songs(tmp_path):
    path = tmp_path / "my songs.csv"
    path.write_text(SONGS, encoding="utf-8")
    return path


def track(file, out, *flags):
    return main(["track", str(file), "--out", str(out), *flags])


def test_it_writes_edges_and_figures_and_never_overwrites_unasked(songs, tmp_path, capsys):
    out, flags = tmp_path / "new" / "out", ["--interval", "1M", "--dayfirst", "--node", "#1"]
    assert track(songs, out, *flags) == 0
    printed = capsys.readouterr()
    assert "Ann → 東京" in printed.out
    assert {path.name for path in out.iterdir()} == set(OUTPUTS)
    expected = dsem.track_cascades(dsem.read_cascades(songs, dayfirst=True), "1M").edges()
    assert np.allclose(pd.read_csv(out / "edges.csv")["weight"], expected["weight"])
    for path in out.glob("*.png"):
        with Image.open(path) as picture:
            assert np.asarray(picture).std() > 0

    (out / "edges.csv").write_text("my notes")
    assert track(songs, out, *flags) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert (out / "edges.csv").read_text() == "my notes"
    assert track(songs, out, *flags, "--overwrite", "--lam", "1e6") == 0
    assert pd.read_csv(out / "edges.csv").empty


def test_it_writes_the_evidence_and_leaves_none_from_an_earlier_run(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)  # It is slow.
    data, file, out = simulate_diffusion(N=6, C=150), tmp_path / "a.csv", tmp_path / "out"
    data.cascades.to_frame().to_csv(file, index=False)
    flags = ["--interval", "50", "--beta", "auto", "--smoothing", "--penalty", "elastic-net"]
    assert track(file, out, *flags) == 0
    options = {"beta": "auto", "smoothing": True, "penalty": "elastic-net"}
    expected = dsem.track_cascades(data.cascades, 50, **options)
    assert np.allclose(pd.read_csv(out / "edges.csv")["weight"], expected.edges()["weight"])
    edges = pd.read_csv(out / "significant-edges.csv")
    assert len(edges) > 3
    assert np.allclose(edges["p"], expected.significant_edges()["p"])
    assert edges["in_order"].sum() == len(expected.significant_edges().attrs["in_order"])
    assert f"{len(edges)} edges pass" in (out / "summary.txt").read_text(encoding="utf-8")

    flags = ["--interval", "all", "--method", "infopath", "--no-evidence", "--forecast"]
    monkeypatch.setattr("dsem_edu.cascades.evidence.forecasts.MODELS", ["precedence counts"])
    assert track(file, out, *flags, "--overwrite") == 0
    assert not any((out / name).exists() for name in EVIDENCE)
    printed = capsys.readouterr().out
    assert "rates per" in printed
    assert "precedence counts  0." in printed


def test_it_never_replaces_its_input(songs, tmp_path, capsys):
    source = songs.rename(tmp_path / "edges.csv")
    assert track(source, tmp_path, "--interval", "all", "--dayfirst", "--overwrite") == 1
    assert "itself" in capsys.readouterr().err
    assert source.read_text(encoding="utf-8") == SONGS


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--interval", "7D"], "--dayfirst"),
        (["--interval", "7", "--dayfirst"], "'7D' for days"),
        (["--interval", "1s", "--dayfirst"], "--start ... --end ..."),
        (["--interval", "7D", "--dayfirst", "--beta", "2"], "at most 1"),
        (["--interval", "7D", "--dayfirst", "--start", "2030"], "--start 2030"),
        (["--interval", "7D", "--dayfirst", "--node", "who"], "who"),
        (["--interval", "7D", "--encoding", "klingon"], "klingon"),
        (["--interval", "7D", "--dayfirst", "--fdr", "5"], "such as 0.05"),
        (["--interval", "7D", "--dayfirst", "--beta", "fast"], "auto"),
        (["--interval", "7D", "--dayfirst", "--method", "infopath", "--lam", "1"], "not use lam"),
    ],
)
def test_errors_name_flags_and_write_nothing(songs, tmp_path, capsys, flags, remedy):
    assert track(songs, tmp_path / "out", *flags) == 1
    error = capsys.readouterr().err
    assert error.startswith("dsem-edu track: error: ")
    assert remedy in error
    assert not (tmp_path / "out").exists()


def test_bad_paths(songs, tmp_path, capsys):
    assert track(tmp_path / "absent.csv", tmp_path, "--interval", "1") == 1
    assert "absent.csv" in capsys.readouterr().err
    assert track(songs, songs / "out", "--interval", "1") == 1
    assert "must be a folder" in capsys.readouterr().err


def test_every_option_of_the_reader_has_a_flag(capsys):
    assert set(inspect.signature(dsem.read_cascades).parameters) == {"source", *READING}
    with pytest.raises(SystemExit, match="0"):
        main(["track", "--help"])
    assert "--date-format" in capsys.readouterr().out
