"""Headers on two rows or a cell short, and the Timestamp of a form."""

import io

import pandas as pd
import pytest

from dsem_edu import read_cascades

BODY = "Ohio,1986,1974|Utah,1987,"
RIGHT = "belts: Ohio 1986, Utah 1987; lotto: Ohio 1974"
FOUR = "Ohio,1,2,3,4|Utah,5,6,7,"
JOINED = "A in: Ohio 1, Utah 5; A out: Ohio 2, Utah 6; B in: Ohio 3, Utah 7; B out: Ohio 4"


@pytest.mark.parametrize(
    ("table", "right"),
    [
        (f"state,A,,B,|,in,out,in,out|{FOUR}", JOINED),
        (f",A,,B|state,in,out,in,out|{FOUR}", JOINED),
        (f"My title||state,A,A,B,B|state,in,out,in,out|{FOUR}", JOINED),
        (f"law,A,A,B,B|stage,in,out,in,out|state,,,,|{FOUR}", JOINED),
        (f"state,A,,B,|,1,2,1,2|{FOUR}", JOINED.replace("in", "1").replace("out", "2")),
        (f"state,A,,B in,B out|,in,out,,|{FOUR}", JOINED),
        (f",Year,,,|state,A,,B,|,in,out,in,out|{FOUR}", JOINED),
        (f"state,belts,lotto|,year,year|{BODY}", RIGHT),
        (f"state,belts,lotto|Name,Seat belt law,State lottery|{BODY}", RIGHT),
        (f",year,year|policy,belts,lotto|state,,|{BODY}", RIGHT),
        (f",Roads,Money|state,belts,lotto|{BODY}".replace("Money", ""), RIGHT),
        (f",year,year|policy,belts,lotto2|state,,|{BODY}", RIGHT.replace("lotto", "lotto2")),
        (f",Roads,Money|state,belts,lotto|{BODY}", RIGHT),
        ("policy,state,year|,,(AD)|belts,Ohio,1986|belts,Utah,1987|lotto,Ohio,1974", RIGHT),
        ("What,Who,|policy,state,year|belts,Ohio,1986|belts,Utah,1987|lotto,Ohio,1974", RIGHT),
    ],
)
def test_two_header_rows(read, told, table, right):
    assert told(read(table)) == right


def test_a_frame_with_two_levels_of_columns(told):
    data = f"state,A,A,B,B|,in,out,in,out|{FOUR}".replace("|", "\n")
    assert told(read_cascades(pd.read_csv(io.StringIO(data), header=[0, 1]))) == JOINED


def test_columns_that_share_a_heading_stay_apart(read, told):
    with pytest.warns(UserWarning, match="Several columns have the heading 'a'"):
        cascades = read("node,a,a,a (2)|x,1,2,3|y,4,5,6")
    assert told(cascades) == "a: x 1, y 4; a (2): x 3, y 6; a (3): x 2, y 5"
    assert told(read("node,pact,pact[1]|x,2,|y,,5")) == "pact: x 2; pact[1]: y 5"


@pytest.mark.parametrize(
    "table",
    [
        f"belts,lotto|{BODY}NA",
        f"belts,lotto|Iowa,NA,NA|{BODY}",
        f"belts,lotto,|{BODY}",
        "state,belts,lotto|1,Ohio,1986,1974|2,Utah,1987,NA",
        "policy,state,year|1,belts,Ohio,1986|7,belts,Utah,1987|3,lotto,Ohio,1974",
        "year,policy,state|1,1986,belts,Ohio|2,1987,belts,Utah|3,1974,lotto,Ohio",
        "policy,state,year,adopt|1,belts,Ohio,1986,1|2,belts,Utah,1987,1|3,lotto,Ohio,1974,1"
        "|4,lotto,Utah,1974,0",
        # None of these is R's.
        "state,belts,lotto|Ohio,1986,1974,|Utah,1987,,",
        "policy,state,year|belts,Ohio,1986,|belts,Utah,1987,|lotto,Ohio,1974,",
        f"Two,laws|state,belts,lotto|{BODY}",
        f"Two,laws|,belts,lotto|{BODY}",
    ],
)
def test_a_header_one_cell_short(read, told, table):
    assert told(read(table)) == RIGHT


def test_write_table_with_its_defaults(told):
    data = b'"1" "2"\n"New York" 0.5 2\n"Lee, Jo" NA 3\n'
    assert told(read_cascades(data)) == "1: New York 0.5; 2: New York 2, Lee, Jo 3"
    data = b'"cascade" "node" "time"\n"4" 1 7 0.5\n"9" 1 8 2\n'
    assert told(read_cascades(data)) == "1: 7 0.5, 8 2"


SENT = "2024/03/25 2:30:11 PM GMT+1", "2024/03/25 2:35:11 PM GMT+1"


@pytest.mark.parametrize(
    "table",
    [
        "Timestamp,Name,belts,lotto|{},Ohio,1986,1974|{},Utah,1987,",
        "Timestamp,Where are you?,belts,lotto|{},Ohio,1986,1974|{},Utah,1987,",
        "Zeitstempel,Name,Email,Remark,belts,lotto|{},Ohio,a@b,hi,1986,1974|{},Utah,c@d,,1987,",
        "ID,Start time,Completion time,Name,belts,lotto|1,{0},{1},Ohio,1986,1974"
        "|2,{1},{1},Utah,1987",
        "Отметка времени,Name,Year of birth,belts,lotto|{},Ohio,1960,1986,1974|{},Utah,1961,1987,",
        'StartDate,Q1,belts,lotto|Start Date,Name?,When?,And when?|"{{""ImportId"":1}}",x,x,x'
        "|{},Ohio,1986,1974|{},Utah,1987,",
    ],
)
def test_a_forms_timestamp_is_no_cascade(read, told, table):
    node = next(name for name in ("Where are you?", "Q1", "Name") if name in table)
    cascades = read(table.format(*SENT), node=node)
    assert told(cascades) == RIGHT
    assert "Other columns were left out" in cascades.summary()["notes"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Date of birth", ["1990-01-02", "1980-03-04", "1970-05-06", "1960-07-08"]),
        ("Account opened", ["2020-01-02", "2021-03-04", "2020-01-02", "2021-03-04"]),
        ("Local calendar", ["2024-03-21", "2024-03-22", "2024-03-23", "2024-03-24"]),
        ("Likes", [3, 2001, 40, 7]),
    ],
)
def test_a_logs_timestamp_is_its_time(read, told, heading, cells):
    rows = [f"2024-03-2{k + 1} 10:00,{'xyxy'[k]},{'aabb'[k]},{cells[k]}" for k in range(4)]
    cascades = read("|".join([f"Timestamp,user,app,{heading}", *rows]))
    assert told(cascades) == "a: x 2024-03-21, y 2024-03-22; b: x 2024-03-23, y 2024-03-24"
