"""Made-up files in the shapes of real research files, each with its right result."""

import re
from pathlib import Path

import pandas as pd
import pytest

from dsem_edu import read_cascades
from dsem_edu.cli import main

FILES = Path(__file__).with_name("samples")
RIGHT = {
    "panel-a.csv": (
        "bike lanes: Arvale 2001, Brindon 2003; "
        "night buses: Corvia 2002, Brindon 2003, Arvale 2004",
        "the value 'adopt'",
    ),
    "never-code-a.csv": (
        "bike lanes: Arvale 2001, Brindon 2003, Dunmere 2004; "
        "night buses: Corvia 2001, Arvale 2003, Dunmere 2005; sugar tax: Brindon 1999, Corvia 2002",
        "'0' among the times was read as never",
    ),
    "r-table-a.txt": (
        "bikes: Arvale 2001, Brindon 2003, Dunmere 2004; "
        "buses: Corvia 2001, Arvale 2003, Dunmere 2005; "
        "tax: Brindon 1999, Dunmere 2000, Corvia 2002",
        "one cell short",
    ),
    "two-headers-a.csv": (
        "Kelp Accord Ratified: Arvale 2001, Brindon 2002; "
        "Kelp Accord Signed: Arvale 2000, Brindon 2000; "
        "Reef Pact Ratified: Arvale 1998, Brindon 1999, Corvia 2000; "
        "Reef Pact Signed: Arvale 1996, Brindon 1996, Corvia 1997",
        "from line 1 to 2",
    ),
    "line-cascades-a.txt": (
        "0: 11 100.5, 12 130.5, 13 190.5; 1: 12 200.5, 14 260.5, 11 270.5; "
        "2: 13 300.5, 11 320.5, 14 410.5; 3: 15 500.5, 12 505.5, 11 590.5",
        "one cascade a line",
    ),
    "footnotes-a.csv": (
        "Kelp Accord: Arvale 2001-06-12, Brindon 2002-07-03; "
        "Reef Pact: Arvale 1998-03-04, Brindon 1999-05-17",
        "'Arvale[a]' is 'Arvale'",
    ),
    "stata-a.dta": (
        "bike lanes: Arvale 2001, Brindon 2003; night buses: Brindon 2002",
        "the time 'year'",
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_read_with_no_option(name, told):
    cascades = read_cascades(FILES / name)
    assert told(cascades) == RIGHT[name][0]
    assert RIGHT[name][1] in cascades.summary()["notes"]
    assert cascades.repeats == 0


def records(cascades):
    def show(time):
        return f"{time:%Y-%m-%d}" if cascades.dated else f"{time:.12g}"

    return {(name, f"{node} {show(time)}") for name, node, time in cascades.to_frame().to_numpy()}


def stated(name):
    lines = (FILES / "right.txt").read_text(encoding="utf-8").splitlines()
    text = dict(line.split(": ", 1) for line in lines)[name]
    cascades = (part.split(": ") for part in text.split("; "))
    return {(name, adoption) for name, rest in cascades for adoption in rest.split(", ")}


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("counts-by-date-a.csv", 1),
        ("counts-by-row-a.csv", 1),
        ("counts-long-a.csv", 2),
        ("year-and-week-a.csv", 0),
        ("week-dash-a.csv", 0),
        ("week-code-a.csv", 0),
        ("after-end-a.csv", 2),
        ("status-1-2-a.csv", 1),
        ("levels-a.csv", 1),
        ("one-treaty-a.csv", 1),
        ("suggestion-a.csv", 1),
        ("nbsp-a.csv", 0),
    ],
)
def test_the_first_advice_leads_to_the_right_result_in_silence(first_advice, name, steps):
    options = {}
    for _ in range(steps):
        with pytest.raises((ValueError, UserWarning)) as doubt:  # Warnings are errors in the tests.
            read_cascades(FILES / name, **options)
        options |= first_advice(doubt.value)
    assert records(read_cascades(FILES / name, **options)) == stated(name)


def test_files_that_need_what_only_the_user_knows():
    for name, options in {
        "year-and-week-a.csv": {"time": "week"},
        "matlab-ids-a.txt": {"cascade": 1, "node": 0, "time": 2},
    }.items():
        assert records(read_cascades(FILES / name, **options)) == stated(name)
    with pytest.warns(UserWarning, match="first value of each line.*was left out"):
        cascades = read_cascades(FILES / "seed-first-a.txt", format="pairs")
    assert records(cascades) == stated("seed-first-a.txt")


def test_one_warning_shows_the_reading_and_every_doubt():
    with pytest.warns(UserWarning, match="'Cedar' adopted 'coral' at time 2021-01-04") as caught:
        read_cascades(FILES / "counts-long-a.csv", cascade="variant", node="location")
    (warning,) = caught
    assert "threshold=1" in str(warning.message)
    assert "75 of the 90 rows repeat" in str(warning.message)


@pytest.mark.parametrize(
    ("name", "flags", "adoptions"),
    [
        ("levels-a.csv", "--threshold 1", 15),
        ("after-end-a.csv", "--cascade trial --node id --censored t_end", 11),
        ("status-1-2-a.csv", "--ignore status", 15),
    ],
)
def test_the_command_line_takes_the_options_and_needs_no_interval(
    tmp_path, capsys, name, flags, adoptions
):
    command = ["track", str(FILES / name), "--out", str(tmp_path), "--no-evidence"]
    assert main([*command, *flags.split()]) == 0
    printed = capsys.readouterr()
    assert re.search(rf"adoptions +{adoptions}\n", printed.out)
    assert "Check this reading" not in printed.err


def test_a_form_names_both_columns(told):
    with pytest.raises(ValueError, match=r"time='Date you started'.*time='Timestamp'"):
        read_cascades(FILES / "form-a.csv")
    cascades = read_cascades(FILES / "form-a.csv", time="Date you started")
    assert told(cascades) == "Plok: Cora 2023-03-02; Zing: Brin 2023-02-20, Arvo 2023-03-14"


def test_a_warning_reaches_the_caller_the_summary_and_the_command_line(tmp_path, capsys):
    file = FILES / "float-ids-a.csv"
    with pytest.warns(UserWarning, match="spoilt these nodes: '7.13000000000e") as caught:
        cascades = read_cascades(file)
    assert caught[0].filename == __file__
    assert "spoilt" in cascades.select(min_size=2)._repr_html_()
    assert main(["track", str(file), "--interval", "all", "--out", str(tmp_path)]) == 0
    assert "A spreadsheet may have spoilt" in capsys.readouterr().err


def test_spid_in_other_layouts(outside_data):
    """Equal records give equal networks, since tracking sees nothing else."""
    right = read_cascades(outside_data / "policy-adoptions.csv").select(start=2005).to_frame()
    wide = right.pivot(index="node", columns="cascade", values="time")
    panel = pd.concat({year: 1 * (wide <= year) for year in range(2004, 2018)}, names=["year"])
    for text in (
        wide.fillna(0).to_csv(),
        wide.to_csv(sep="\t", index_label=False, na_rep="NA"),
        panel.to_csv(),
    ):
        pd.testing.assert_frame_equal(read_cascades(text.encode()).to_frame(), right)
