"""Numbers and dates in their usual spellings, and the ones that could mean two things."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsem_edu import read_cascades


def times(*cells, heading="time", **options):
    lines = [f"cascade\tnode\t{heading}"] + [f"c\t{i}\t{cell}" for i, cell in enumerate(cells)]
    frame = read_cascades("\n".join(lines).encode(), **options).to_frame()
    return list(frame.sort_values("node")["time"].to_numpy())


def dates(*texts):
    return [np.datetime64(text) for text in texts]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-25", "2024/3/25", "2024.03.25", "20240325", "25/03/2024", "3/25/2024"),
        *("25.03.2024", "3/25/24", "25-Mar-24", "25 March 2024", "March 25th, 2024"),
        *("Monday, the 25th of MARCH 2024", "2024年3月25日", "2024-W13-1", "2024-03-24 24:00"),
    ],
)
def test_days(text):
    assert times(text) == dates("2024-03-25")


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-25T14:30:00Z", "2024-03-25 14:30 UTC", "2024-03-25T20:00:00.000+05:30"),
        *("3/25/2024 2:30 PM", "3/25/2024 2:30\u202fp.m.", "25.03.2024, 15:30 CET"),
        *("Mon, 25 Mar 2024 10:30:00 -0400", "Mon Mar 25 14:30:00 +0000 2024", "20240325143000"),
        *("25/Mar/2024:07:30:00 -0700", "March 25, 2024 at 10:30am EDT", "20240325T143000Z"),
        *("2024-03-25 15:30 Europe/Paris", "25 Mar 2024 8pm GMT+5:30", "14:30 25/03/2024"),
        "Mon Mar 25 2024 15:30:00 GMT+0100 (Central European Time)",
    ],
)
def test_instants(text):
    assert times(text) == dates("2024-03-25T14:30")


@pytest.mark.parametrize("text", ["2024-04", "Apr 2024", "04/2024", "2024-Q2", "Q2 2024"])
def test_a_month_or_quarter_is_its_first_day(text):
    assert times(text) == dates("2024-04-01")


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.datetimes(datetime.datetime(1500, 1, 1), datetime.datetime(2400, 1, 1)),
    st.sampled_from(["%d/%m/%Y %H:%M:%S.%f", "%a %b %d %Y %I:%M:%S.%f %p", "%Y-%m-%d %H:%M:%S.%f"]),
)
def test_whatever_strftime_writes_is_read_back(instant, pattern):
    assert times(instant.strftime(pattern), dayfirst=True) == [np.datetime64(instant)]


def test_one_date_settles_the_order_of_all():
    assert times("01/02/2024", "13/02/2024") == dates("2024-02-01", "2024-02-13")
    assert times("01/02/2024", "02/13/2024") == dates("2024-01-02", "2024-02-13")


@pytest.mark.parametrize(
    ("cells", "option", "expected"),
    [
        (["01/02/2024"], {"dayfirst": True}, dates("2024-02-01")),
        (["01/02/2024"], {"dayfirst": False}, dates("2024-01-02")),
        (["24-03-25"], {"date_format": "%y-%m-%d"}, dates("2024-03-25")),
        (["2024-01-01 12:00 CST"], {"timezone": "Asia/Shanghai"}, dates("2024-01-01T04")),
        (
            ["2024-07-01 12:00", "2024-07-01T12:00+01:00"],
            {"timezone": "Europe/Paris"},
            dates("2024-07-01T10", "2024-07-01T11"),
        ),
        (["1,234", "5"], {"decimal": ","}, [1.234, 5]),
        (["1,234", "5"], {"decimal": "."}, [1234, 5]),
        (["1.986", "1.974", "2.006", "1.995"], {"decimal": ","}, [1986, 1974, 2006, 1995]),
    ],
)
def test_the_message_names_the_option_that_settles_it(cells, option, expected):
    with pytest.raises(ValueError, match=f"line 2.*{next(iter(option))}="):
        times(*cells)
    assert times(*cells, **option) == expected


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/02/2024", "02/13/2024"], "line 2 has the day first.*line 3 has the month first"),
        (["2024-01-01", "2024-02-30"], "line 3: '2024-02-30' is not a date"),
        (["2024-01-01", "March 5"], "line 3: 'March 5' is not a date"),
        (["2024-01-01", "2024-01-01 25:00"], "line 3"),
        (["2024-01-01", "before 2024"], "line 3"),
        (["2024-01-01", "2024-01-02", "45292"], "line 4"),
        (["1.5", "2.5", "2024-01-02"], "line 4"),
        (["1.5", "2.5", "3,5"], "line 4"),
        (["1990", "1991", "2001-2002"], "line 4"),
        (["13:45"], "not a number or a date"),
    ],
)
def test_nothing_is_guessed(cells, message):
    with pytest.raises(ValueError, match=message):
        times(*cells)


def test_weeks_agree_with_the_calendars():
    for day in pd.date_range("2014-12-01", "2021-02-01", freq="125W-MON").append(
        pd.date_range("2020-12-21", periods=3, freq="W-MON")
    ):
        assert times(f"{day:%G-%V}", heading="Week") == [day]
    # The Centers for Disease Control's 2014 has a week 53, which ISO's has not.
    assert times("201453", "201501", heading="epiweek") == dates("2014-12-28", "2015-01-04")
    with pytest.raises(ValueError, match="'201453' is not a date"):
        times("201452", "201453", heading="week")
    assert times("2021.0\t5.0", heading="year\tweek") == dates("2021-02-01")
    assert times("202105.0", heading="week") == times("20210201.0") == dates("2021-02-01")
    assert times("5", "40", heading="week") == [5, 40]
    assert times("202105", heading="week", unit="number") == [202105]


def test_numbers():
    assert times("−1.5", "1e3", "1,234.5", "1 000", "１２") == [-1.5, 1000, 1234.5, 1000, 12]
    assert times("1,234", "0,5") == [1.234, 0.5]
    assert times("20240325", unit="number") == [20240325]
    assert times("1987", unit="year") == dates("1987")


def test_a_blank_among_iso_dates_is_a_bad_row():
    with pytest.raises(ValueError, match="line 3: the time is blank"):
        times("2024-01-01", "")


def test_years_among_dates():
    assert times("1500", "1990", "1991-06-01") == dates("1500", "1990", "1991-06-01")


def test_day_numbers_under_a_date_heading():
    assert times("45376", heading="Date") == dates("2024-03-25")
    assert times("45376") == [45376]


def test_a_date_column_and_a_clock_column_are_joined():
    assert times("25/03/2024\t14:30", heading="date\ttime") == dates("2024-03-25T14:30")


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (pd.DatetimeIndex(["2024-03-25 09:00"], tz="Asia/Tokyo"), {}),
        (pd.DatetimeIndex(["2024-03-25 01:00"]), {"timezone": "Europe/Paris"}),
        (pd.PeriodIndex(["2024-03-25"], freq="D"), {}),
        ([datetime.date(2024, 3, 25)], {}),
        ([20240325], {}),
        ([1711324800], {"unit": "s"}),
    ],
)
def test_a_frames_own_kinds_of_time(column, options):
    frame = pd.DataFrame({"cascade": "c", "node": "n", "time": column})
    assert read_cascades(frame, **options).to_frame()["time"][0] == pd.Timestamp("2024-03-25")


@pytest.mark.parametrize("local", ["2024-10-27 02:30", "2024-03-31 02:30"])
def test_clock_changes_are_read_alike_from_text_and_from_a_frame(local):
    frame = pd.DataFrame({"cascade": "c", "node": "n", "time": pd.DatetimeIndex([local])})
    read = read_cascades(frame, timezone="Europe/Paris").to_frame()["time"].to_numpy()
    assert times(local, timezone="Europe/Paris") == list(read)
