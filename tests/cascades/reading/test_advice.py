"""A doubtful result gives a warning, and the advice in a message leads to the right result."""

import re
import shlex

import pandas as pd
import pytest

from dsem_edu import read_cascades
from dsem_edu.cli import main

RIGHT = "belts: Ohio 1986, Utah 1987; lotto: Ohio 1974"
ROWS = "belts,Ohio,1986|belts,Utah,1987|lotto,Ohio,1974"
HISTORY = "|".join(
    f"{policy},{state},{year},{int(year >= first)},{int(year >= 1975)}"
    for policy, state, first in [
        *(("belts", "Ohio", 1986), ("belts", "Utah", 1987)),
        *(("lotto", "Ohio", 1974), ("lotto", "Utah", 9999)),
    ]
    for year in range(1973, 1988)
)
SMALL = "belts: Ohio 1, Utah 2, Iowa 3, Ames 4"


@pytest.mark.parametrize(
    ("table", "right"),
    [
        (ROWS, RIGHT),
        ("7,1.5,8,2,9,3|8,4,7,5", "0: 7 1.5, 8 2, 9 3; 1: 8 4, 7 5"),
        ("7:1.5 8:2 9:3|8:4 7:5", "0: 7 1.5, 8 2, 9 3; 1: 8 4, 7 5"),
        ("1986,belts,Ohio|1987,belts,Utah|1974,lotto,Ohio", RIGHT),
        (f"reform,state,year|{ROWS}", RIGHT),
        (f"Loi,Lieu,An|{ROWS}", RIGHT),
        (f"policy,state,an|{ROWS}", RIGHT),
        (f"policy,state,year|Name of law,Name of state,Year passed|{ROWS}", RIGHT),
        (f"policy,state,year|{ROWS}|lotto,Utah,|lotto,Iowa,", RIGHT),
        (f"policy,state,year|{ROWS}|lotto,Utah,NA|lotto,Iowa,", RIGHT),
        ("state,belts,lotto|Ohio,1986,1974|Utah,1987,no|Iowa,no,no", RIGHT),
        ("state,belts,day|Ohio,1986,1974|Utah,1987,", RIGHT.replace("lotto", "day")),
        ("code,belts,lotto|39,1986,1974|49,1987,", "belts: 39 1986, 49 1987; lotto: 39 1974"),
        (f"reform,state,year,adopt,after 1974|{HISTORY}", RIGHT),
        (
            "law,state,date,|,,passed,ended|belts,Ohio,1986,1990|belts,Utah,1987,|lotto,Ohio,1974,",
            RIGHT,
        ),
        (
            "Timestamp,law,state,Which year?|2024-01-01 10:00,belts,Ohio,1986"
            "|2024-01-02 10:00,belts,Utah,1987|2024-01-03 10:00,lotto,Ohio,1974",
            RIGHT,
        ),
        (
            "Timestamp,law,state,Year|2024-01-01 10:00,belts,Ohio,1986"
            "|2024-01-02 10:00,belts,Utah,1987|2024-01-03 10:00,lotto,Ohio,1974",
            RIGHT,
        ),
    ],
    ids=range(17),
)
def test_following_an_error(read, told, first_advice, table, right):
    with pytest.raises(ValueError, match=r"\w=") as error:
        read(table)
    assert told(read(table, **first_advice(error.value))) == right


@pytest.mark.parametrize(
    "table",
    [
        ROWS,
        f"reform,state,year|{ROWS}",
        "a,b,c|1,5,0.3|2,6,0.4|3,5,0.9",
        "state,year|Ohio,1986|Utah,1987",
        "node,a,b|x,1,2|y,c. 3,c. 4",
        "law,state,date|a,x,2001-02-03|a,y,Spring 2001|b,x,Autumn 2003|b,y,2004-05-06",
        "law,state,date|a,x,1|a,Lee, Jo,2|b,Lee, Jo,3|b,x,4",
    ],
)
def test_advice_that_would_give_nonsense_is_not_given(read, table):
    with pytest.raises(ValueError, match=r"column|could not be read") as error:
        read(table)
    assert not re.search("format='wide'|bad_rows", str(error.value))


@pytest.mark.parametrize(
    ("table", "message", "right"),
    [
        (
            "policy,state,year,status|belts,Ohio,1986,1|belts,Utah,1987,1|lotto,Ohio,1974,1"
            "|lotto,Utah,1990,0",
            "whatever 'status' says",
            RIGHT,
        ),
        (
            "policy,state,year,enacted in|belts,Ohio,2020,1986|belts,Utah,2021,1987"
            "|lotto,Ohio,2021,1974",
            "dates in 'enacted in' were left out",
            RIGHT,
        ),
        (
            "tag,user,time,uses|a,x,1,0|a,x,5,1|a,x,9,1|a,y,2,0|a,y,6,0|a,y,8,1",
            "4 of the 6 rows repeat",
            "a: x 5, y 8",
        ),
        (
            "node,belts,b|Ohio,1,-99|Utah,2,-99|Iowa,3,-99|Ames,4,-99",
            "'-99', in 4 cells, lies far",
            SMALL,
        ),
        (
            "node,belts,b,c|Ohio,1,0,0|Utah,2,0,0|Iowa,3,0,0|Ames,4,0,0",
            "8 of the 12 adoptions have the same time",
            SMALL,
        ),
        (
            "node,a,b|x,2001-02-03,1970-01-01|y,2002-02-03,1970-01-01|z,2003-02-03,2020-01-02",
            "'1970-01-01', in 2 cells",
            "a: x 2001-02-03, y 2002-02-03, z 2003-02-03; b: z 2020-01-02",
        ),
        (
            "node,a,b|x,2001,3000|y,2002,3000|z,2003,2004",
            "'3000', in 2 cells",
            "a: x 2001, y 2002, z 2003; b: z 2004",
        ),
        (
            "node,a,b|x,2001,10000|y,2002,|z,2003,2004",
            "'10000', in 1 cell,",
            "a: x 2001, y 2002, z 2003; b: z 2004",
        ),
        (f"policy,state,year,in force,after 1974|{HISTORY}", "taken from 'in force'", RIGHT),
        ("law,state,year,fate|a,x,1990,passed|a,y,1991,vetoed", "whatever 'fate'", "a: x 1990"),
        ("law,state,year,censored|a,x,1990,0|a,y,1991,1", "whatever 'censored'", "a: x 1990"),
        ("law,state,t,learnt|a,x,4,1|a,y,9,0|a,z,9,0", "whatever 'learnt'", "a: x 4"),
        ("law,state,year,cases|a,x,1990,17|a,y,1991,0", "whatever 'cases'", "a: x 1990"),
        (
            "law,state,date,End date|a,x,02/03/2001,01/12/2004|a,z,13/03/2001,"
            "|a,y,01/12/2004,01/12/2004",
            "whatever 'End date'",
            "a: x 2001-03-02, z 2001-03-13",
        ),
        ("node,a,age,b|x,1,30,|y,2,41,3", "describes the rows", "a: x 1, y 2; b: y 3"),
        ("node,a,q,b|x,1,300,|y,2,410,3", "describes the rows", "a: x 1, y 2; b: y 3"),
        ("law,state,month|a,x,202112|a,y,202201", "year with a month", "a: x 2021-12-01, y 2022"),
        ("law,state,t|a,x,202152|a,y,202201", "or a week", "a: x 2021-12-27, y 2022-01-03"),
    ],
    ids=range(18),
)
def test_following_a_warning(read, told, first_advice, table, message, right):
    with pytest.warns(UserWarning, match=message) as caught:
        read(table)
    assert told(read(table, **first_advice(caught[0].message))) == right


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("state,a,people,b|x,1990,52000000,1991|y,1992,310,", {}, "were left out.*ignore='people'"),
        ("state,a,,b|x,1990,1995,1991|y,1992,1996,1993", {}, "no heading.*ignore=2"),
        ("state,a,b,c|x,1990,Spring 1995,1991|y,1992,,1993", {}, "were left out.*ignore='b'"),
        (
            "Ohio,1986,1974|Utah,1987,1975|Iowa,1988,",
            {},
            "node was guessed.*node='Ohio'",
        ),
        (f"policy,state,year|{ROWS}", {"format": "wide", "cascade": "policy"}, "may not be a wide"),
        ("node,a,b|x,1,2|y,c. 3,c. 4", {"bad_rows": "skip"}, "may change the network"),
    ],
)
def test_other_warnings(read, table, options, message):
    with pytest.warns(UserWarning, match=message):
        read(table, **options)


@pytest.mark.parametrize(
    "spoilt",
    [
        *("9.06E+17", "7.13e+17", '"7,13E+17"', "7.13E17", "9E+17", "#REF!"),
        *("713000000000000000", "712345678901234000.0", "712345678901234560"),
    ],
)
def test_ids_that_a_spreadsheet_has_spoilt(read, spoilt):
    with pytest.warns(UserWarning, match="spoilt these nodes"):
        read(f"tag,user,time|a,{spoilt},1|a,4411,2")
    with pytest.warns(UserWarning, match="spoilt these cascades"):
        read(f"user,{spoilt},b|x,3,2|y,4,5")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"tag,user,time\na,x,1.30E+09\na,y,1.31E+09", "rounded the times"),
        (b'tag,user,time\na,"713,000,000,000,000,000",1\na,7,2', "spoilt these nodes"),
        (b"a,b,c\nOhio,1986,1974,\nUtah,1987,,", "node was guessed.*node='a'"),
    ],
)
def test_warnings_that_only_text_can_give(data, message):
    with pytest.warns(UserWarning, match=message):
        read_cascades(data)


def test_ids_in_a_column_of_floats():
    frame = pd.DataFrame({"tag": "a", "user": [2.0**53 + 2, 7], "time": [1, 2]})
    with pytest.warns(UserWarning, match="spoilt these nodes"):
        read_cascades(frame)


@pytest.mark.parametrize(
    "rows",
    [
        [("a", 10**18 + k, k) for k in range(5)],
        [("a", name, k) for k, name in enumerate(["12e45", "1e5", "1.5", "4000000000000000123"])],
        [(c, node, time) for c in range(20) for node, time in (("x", 0), ("y", 5000 + c))],
        [(c, node, time) for c in range(20) for node, time in (("x", -1 - c), ("y", 0))][:8],
        [("a", k, year) for k, year in enumerate([1804, 1990, 1990, 1991, 1995, 1999])],
        [("a", "x", 1), ("a", "y", 2)] * 2,
    ],
    ids=["long ids", "short ids", "delays", "negative", "a pioneer", "saved twice"],
)
def test_clean_records_give_no_warning(rows, recwarn):
    read_cascades(pd.DataFrame(rows, columns=["cascade", "node", "time"]))
    assert not recwarn.list


@pytest.mark.parametrize(
    "table",
    [
        "tag,user,time,likes,lang,verified|a,x,1,0,en,0|a,y,2,7,fr,1|b,x,3,1,en,0",
        "tag,user,time,t_end,marital status|a,x,1,9,single|a,y,2,9,married|b,x,3,9,single",
        "tag,user,time,status|a,x,1,ok|a,y,2,ok|b,x,3,ok",
        "node,c1,c2,c3,c4|x,1,2,0,4|y,0,3,5,2|z,4,0,2,0",
        "state,2019,2020|x,2019-12-03,2020-11-20|y,2019-11-05,2020-12-01",
    ],
)
def test_harmless_columns_give_no_warning(read, table, recwarn):
    read(table)
    assert not recwarn.list


def test_the_command_lines_advice_can_be_pasted(tmp_path, capsys):
    file = tmp_path / "a.csv"
    file.write_text("node,a,b\nx,1,-99\ny,2,-99\nz,3,4\n", encoding="utf-8")
    command = ["track", str(file), "--interval", "all", "--out", str(tmp_path), "--overwrite"]
    assert main(command) == 0
    advice = re.search(r"If it stands for never, pass (--.*)\.", capsys.readouterr().err)[1]
    assert main([*command, *shlex.split(advice)]) == 0
    printed = capsys.readouterr()
    assert re.search(r"adoptions +4\n", printed.out)
    assert "never" not in printed.err


def test_advice_of_several_flags_can_be_pasted(tmp_path, capsys):
    file = tmp_path / "a.csv"
    file.write_text("code,belts,lotto\n39,1986,1974\n49,1987,1975\n", encoding="utf-8")
    assert main(["track", str(file), "--interval", "all", "--out", str(tmp_path)]) == 1
    assert "pass --format 'wide' --node 'code'." in capsys.readouterr().err
