"""Cascades: selection, dates from numbers, strays and the summary."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest

from dsem_edu import read_cascades


def make(times, **options):
    nodes = [f"n{i}" for i in range(len(times))]
    return read_cascades(pd.DataFrame({"cascade": "c", "node": nodes, "time": times}), **options)


@pytest.fixture
def small():
    return read_cascades(
        b"cascade,node,time\n"
        b"tea,Bo,2011-03-01\ntea,Ann,2011-02-28 23:00\ntea,Cy,2012-02-29 18:00\ntea,Bo,2013-01-01\n"
        b"jam,Bo,2011-06-01\njam,Cy,2012-03-01\nrye,Bo,2011-07-01\n"
    )


def test_records_are_sorted_and_the_earliest_repeat_is_kept(small):
    frame = small.to_frame()
    assert list(frame["cascade"]) == ["jam", "jam", "rye", "tea", "tea", "tea"]
    assert list(frame["node"][3:]) == ["Ann", "Bo", "Cy"]
    assert frame["time"][4] == pd.Timestamp("2011-03-01")
    assert (len(small), small.nodes) == (3, ("Ann", "Bo", "Cy"))
    assert small.summary()["repeats dropped"] == 1


def test_changing_the_frame_leaves_the_cascades_alone(small):
    frame = small.to_frame()
    frame.loc[0, "node"] = "changed"
    assert "changed" not in set(small.to_frame()["node"])


@pytest.mark.parametrize(
    ("options", "adoptions"),
    [
        ({"min_size": 2}, 5),
        ({"top": 1}, 3),
        ({"top": 99}, 6),
        ({"top": 2, "min_size": 2}, 4),
        ({"start": "2011-03", "end": "2012-02"}, 4),
        ({"end": "2012-02-29"}, 5),
        ({"end": datetime.date(2012, 2, 29)}, 5),
        ({"end": "2012-02-29 17:59"}, 4),
        ({"end": pd.Timestamp("2012-02-29 13:00", tz="America/New_York")}, 5),
        ({"start": 2012}, 2),
        ({"end": 2011}, 4),
        ({"end": 2011, "min_size": 2}, 2),
    ],
)
def test_select(small, options, adoptions):
    assert len(small.select(**options).to_frame()) == adoptions


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_size": 7}, "largest has 3"),
        ({"top": 0}, "top must be a whole number"),
        ({"min_size": 2.5}, "min_size must be a whole number"),
        ({"start": "2030"}, "times run from 2011-02-28"),
        ({"start": "01/02/2011"}, "Write it as"),
        ({"end": "20110301"}, "Write it as"),
    ],
)
def test_select_explains_a_refusal(small, options, message):
    with pytest.raises(ValueError, match=message):
        small.select(**options)


def test_numbers_are_selected_by_number_or_by_date():
    years = make([1990, 1995, 2000])
    assert years.select(start=1995, end=2000).nodes == ("n1", "n2")
    assert list(years.select(end="1995-06").to_frame()["time"]) == [1990, 1995]


@pytest.mark.parametrize(
    ("number", "unit", "date"),
    [
        (1987, None, "1987-01-01"),
        (1600, "Years", "1600-01-01"),
        (2000.5, "year", "2000-07-02"),
        (1300000000, None, "2011-03-13 07:06:40"),
        (1300000000500, None, "2011-03-13 07:06:40.5"),
        (360960.5, "h", "2011-03-07 00:30"),
        (-1, "day", "1969-12-31"),
        (45292.25, "excel", "2024-01-01 06:00"),
    ],
)
def test_with_dates(number, unit, date):
    numbers = make([number])
    assert not numbers.dated
    assert numbers.with_dates(unit).to_frame()["time"][0] == np.datetime64(date)


def test_with_dates_does_not_guess():
    with pytest.raises(ValueError, match="unit="):
        make([0.5, 62.0]).with_dates()
    with pytest.raises(ValueError, match="1300000000 is no date"):
        make([1300000000]).with_dates("day")


@pytest.mark.parametrize("count", [12, 1000])
def test_strays_are_pointed_out_with_a_remedy_that_works(count):
    usual = list(pd.date_range("2011-03-01 10:00:00.5", "2012-02-01", periods=count))
    with pytest.warns(UserWarning, match="never='1970-01-01'"):
        cascades = make([pd.Timestamp("1970-01-01"), *usual, pd.Timestamp("2102-01-01")])
    assert list(cascades.strays["time"].dt.year) == [1970, 2102]
    assert "2 stray" in repr(cascades)
    start, end = re.search(r"start='(.*)', end='(.*)'", cascades.summary()["notes"]).groups()
    assert len(cascades.select(start=start, end=end).nodes) == count


@pytest.mark.filterwarnings("ignore:Check this reading")
@pytest.mark.parametrize("times", [np.arange(500), [5] * 20, [0, 1, 2, 3, 100, 101, 102, 103]])
def test_ordinary_times_have_no_strays(times):
    assert make(times).strays.empty


def test_names_stay_text_in_a_notebook():
    page = read_cascades(b"cascade,node,time\nc,<b>$x$</b>,1")._repr_html_()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert "$x$" not in page


@pytest.mark.filterwarnings("ignore:Check this reading")
def test_messages_write_whole_numbers_whole_and_lose_no_digit():
    assert "start=1721, end=1740)" in make([*range(1721, 1741), 17210]).summary()["notes"]
    assert f"start={1 / 3!r}," in make([1 / 3, *range(1, 20), 17210]).summary()["notes"]
    with pytest.raises(ValueError, match="start=1721 and"):
        make([1, 2]).select(start=1721.0)


def test_a_start_that_hides_a_first_adopter_leaves_a_note():
    rows = [("tea", "Ann", 1), ("tea", "Bo", 5), ("jam", "Bo", 4), ("oat", "Ann", 2)]
    cascades = read_cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"]))
    assert "lack their first adopter: 1." in cascades.select(start=3).summary()["notes"]
    assert not cascades.select(start=1).notes
