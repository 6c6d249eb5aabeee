"""Panels of 0 and 1 in their three shapes, and tables that only look like them."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsem_edu import read_cascades

YEARS = range(2000, 2004)
ADOPTED = {"belts": {"Ohio": 2001, "Utah": 2003}, "lotto": {"Utah": 2001, "Iowa": 2002}}
RIGHT = "belts: Ohio 2001, Utah 2003; lotto: Utah 2001, Iowa 2002"


def panel(adopted=ADOPTED, *, no="0", yes="1", after="1"):
    def answer(year, first):
        return no if year < first else yes if year == first else after

    rows = [
        (policy, state, year, answer(year, states.get(state, 9999)))
        for policy, states in adopted.items()
        for state in ("Ohio", "Utah", "Iowa")
        for year in YEARS
    ]
    return pd.DataFrame(rows, columns=["policy", "state", "year", "adopt"]).dropna()


def by_policy(frame):
    return frame.pivot(index=["state", "year"], columns="policy", values="adopt").reset_index()


def by_year(frame):
    return frame.pivot(index=["policy", "state"], columns="year", values="adopt").reset_index()


def by_state(frame):
    return frame.pivot(index=["policy", "year"], columns="state", values="adopt").reset_index()


def text(frame):
    return frame.to_csv(index=False, lineterminator="|")


@pytest.mark.parametrize("shape", [lambda frame: frame[::-1], by_policy, by_year, by_state])
@pytest.mark.parametrize(
    ("no", "yes", "after"),
    [
        ("0", "1", "1"),
        ("0", "1", None),
        ("0.0", "1.0", "0.0"),
        ("0.000e+00", "1.000e+00", "１"),
        ("FALSE", "TRUE", "NA"),
        ("No", "Yes[a]", "-99"),
        ("", "x", "x"),
    ],
)
def test_the_adoption_is_the_first_one(read, told, shape, no, yes, after):
    cascades = read(text(shape(panel(no=no, yes=yes, after=after))))
    assert told(cascades) == RIGHT
    assert cascades.repeats == 0
    assert "already" not in cascades.summary()["notes"]


def with_covariates(frame):
    south, vote = frame["state"] == "Utah", frame["year"] % 2
    return frame.assign(south=1 * south, election=vote, income=np.arange(len(frame)) + 0.5)


VARIATIONS = {
    "covariates": with_covariates(panel()),
    "any heading": panel().rename(columns={"adopt": "y"}),
    "a time's heading": panel().rename(columns={"adopt": "adopted"}),
    "a cascade's heading": panel().rename(columns={"adopt": "event"}),
    "both codings": panel().assign(event=panel(after="0")["adopt"]),
    "ever adopted": panel().assign(adopted=lambda f: 1 * (f["state"] != "Iowa")),
    "one row each, with censoring": panel(after=None).groupby(["policy", "state"]).tail(1),
    "only the ones": panel(no=None, after=None),
    "dates": panel().assign(year=lambda f: f["year"].astype(str) + "-01-01"),
    "a footnote in one row": panel().assign(state=lambda f: f["state"].mask(f.index == 2, "Ohio*")),
    "wide, with a population": by_policy(panel()).assign(people=range(100, 112)),
    "years with a prefix": by_year(panel()).rename(columns={y: f"X{y}" for y in YEARS}),
    "years backwards": by_year(panel())[["state", "policy", *YEARS[::-1]]],
    "years after the cascade's name": panel()
    .assign(key=lambda f: f["policy"] + f["year"].astype(str))
    .pivot(index="state", columns="key", values="adopt")
    .reset_index(),
}


@pytest.mark.parametrize("kind", VARIATIONS)
def test_panels_as_people_keep_them(read, told, kind):
    assert told(read(text(VARIATIONS[kind]))) == RIGHT


@pytest.mark.parametrize(
    ("frame", "option", "heading"),
    [
        (with_covariates(panel()).rename(columns={"adopt": "y"}), "adopted", "y"),
        (by_policy(panel()).rename(columns={"state": "canton"}), "node", "canton"),
        (by_policy(panel()).rename(columns={"year": "Jahr"}), "time", "Jahr"),
    ],
)
def test_a_column_chosen_by_its_cells_is_a_guess(read, told, frame, option, heading):
    with pytest.warns(UserWarning, match=f"{option}='{heading}'"):
        assert told(read(text(frame))) == RIGHT
    assert told(read(text(frame), **{option: heading})) == RIGHT


@pytest.mark.parametrize("shape", [lambda frame: frame, by_policy, by_year, by_state])
@pytest.mark.parametrize(("no", "yes", "after", "threshold"), [(0, 99, 0, 1), (4, 5, 12.5, 5)])
def test_the_adoption_is_the_first_value_at_the_threshold(told, shape, no, yes, after, threshold):
    frame = shape(panel(no=no, yes=yes, after=after))
    assert told(read_cascades(frame, threshold=threshold)) == RIGHT
    with pytest.raises(ValueError, match=r"no value reaches 100|No column starts low"):
        read_cascades(frame, threshold=100)


@pytest.mark.parametrize("shape", [lambda frame: frame, by_policy, by_year])
def test_a_total_is_no_node_unless_it_is_one(read, told, shape):
    sums = panel().astype({"adopt": int}).groupby(["policy", "year"])["adopt"].sum().reset_index()
    cascades = read(text(shape(pd.concat([panel(), sums.assign(state="Total")]))))
    assert told(cascades) == RIGHT
    assert "Rows named 'Total' were left out" in cascades.summary()["notes"]
    firm = panel().replace("Ohio", "Total")
    assert told(read(text(shape(firm)))) == RIGHT.replace("Ohio", "Total")


@pytest.mark.parametrize("shape", [lambda frame: frame, by_policy, by_year])
def test_early_adopters_and_those_who_never_adopt_are_noted(read, told, shape):
    cascades = read(text(shape(panel({"belts": {"Ohio": 1990, "Utah": 2002}}))))
    assert told(cascades) == "belts: Ohio 2000, Utah 2002"
    notes = cascades.summary()["notes"]
    assert "already at 1 in its first row, and may have adopted earlier: 'Ohio' for" in notes
    assert "1 node with no adoption: 'Iowa'" in notes


def test_a_wide_panels_covariates_are_left_out_aloud(read, told):
    table = text(with_covariates(by_policy(panel())))
    with pytest.warns(UserWarning, match="may not be cascades.*'south', 'election'.*adopted="):
        assert told(read(table)) == RIGHT
    assert told(read(table, adopted=["belts", "lotto"])) == RIGHT


@pytest.mark.parametrize("shape", [lambda frame: frame, by_policy], ids=["long", "wide"])
def test_a_counter_beside_the_year(read, told, shape):
    table = text(shape(panel()).assign(time=lambda frame: frame["year"] - 1998))
    with pytest.warns(UserWarning, match="Pass time='year' if those are"):
        read(table)
    assert told(read(table, time="year")) == RIGHT


@pytest.mark.parametrize(("no", "yes", "after"), [("2", "1", "1"), ("none", "A", "B")])
def test_a_panel_in_other_values(read, told, no, yes, after):
    frame = panel(no=no, yes=yes, after=after)
    with pytest.warns(UserWarning, match=f"pass adopted='level', never='{no}'"):
        read(text(frame.rename(columns={"adopt": "level"})))
    assert told(read(text(frame), adopted="adopt", never=no)) == RIGHT
    with pytest.raises(ValueError, match=f"pass adopted='belts', never='{no}'"):
        read(text(by_policy(frame)))
    assert told(read(text(by_policy(frame)), adopted=["belts", "lotto"], never=no)) == RIGHT


def test_advice_to_reshape_a_panel(read, told):
    merged = by_policy(panel())
    merged["state"] = merged["state"].mask(merged["state"].duplicated())
    with pytest.raises(ValueError, match="means the name above it, fill it in"):
        read(text(merged))
    assert told(read(text(merged.ffill()))) == RIGHT

    years = by_policy(panel()).assign(
        **{p: lambda f, p=p: f["state"].map(ADOPTED[p]) for p in ADOPTED}
    )
    with pytest.raises(ValueError, match="keep one row for each node, and delete the time"):
        read(text(years))
    assert told(read(text(years.drop_duplicates("state").drop(columns="year")))) == RIGHT


def test_months_are_in_the_order_of_time_not_of_text(read, told):
    rows = [f"a,x,{2000 + m // 12},{m % 12 + 1},{int(m >= 8)}" for m in range(14)]
    assert told(read("|".join(["policy,state,year,month,adopt", *rows]))) == "a: x 2000-09-01"


def test_all_rows_settle_the_order_of_day_and_month(read, told):
    table = "app,user,date,adopted|a,x,31/01/2024,0|a,x,01/02/2024,1"
    assert told(read(table)) == "a: x 2024-02-01"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Ohio,2001,1", "Ohio,2001,l", "3, column 'adopt': 'l' is not 0 or 1"),
        ("Ohio,2001,1", "Ohio,2oo1,1", "3: '2oo1' is not a number"),
    ],
)
def test_a_slip_is_reported(read, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(text(panel()).replace(old, new, 1))


@pytest.mark.parametrize(
    ("table", "right"),
    [
        ("tag,user,time,verified|a,x,1,0|a,y,2,1|b,x,3,0", "a: x 1, y 2; b: x 3"),
        ("tag,user,time,treated|a,x,1,0|a,y,2,1|b,x,3,0", "a: x 1, y 2; b: x 3"),
        ("tag,user,time,reply|a,x,1,0|a,y,2,1|a,x,3,1|a,y,4,0", "a: x 1, y 2"),
        ("cascade,node,time|0,x,1|0,y,1|1,x,2|1,y,2", "0: x 1, y 1; 1: x 2, y 2"),
        ("event,node,time|0,x,1|0,y,1|1,x,2|1,y,2", "0: x 1, y 1; 1: x 2, y 2"),
        ("cascade,node,time|a,0,0|a,1,1|b,1,0|b,0,1", "a: 0 0, 1 1; b: 1 0, 0 1"),
        ("policy,ID,UT|a,2001,2002|b,2003,", "a: ID 2001, UT 2002; b: ID 2003"),
        ("node,1,2|x,0,3|y,1,0", "1: x 0, y 1; 2: y 0, x 3"),
        ("state,act1990,act1991|x,1991,1993|y,1992,", "act1990: x 1991, y 1992; act1991: x 1993"),
    ],
)
def test_look_alikes_are_not_panels(read, told, table, right):
    assert told(read(table)) == right


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    st.dictionaries(
        st.sampled_from("abc"),
        st.dictionaries(st.sampled_from(["Ohio", "Utah"]), st.integers(2001, 2003), min_size=1),
        min_size=1,
    ),
    st.sampled_from([lambda frame: frame.sample(frac=1, random_state=0), by_policy, by_year]),
    st.sampled_from(["0", "1", None]),
)
def test_any_adoptions_come_back_from_a_frame(adopted, shape, after):
    frame = pd.read_csv(io.StringIO(shape(panel(adopted, after=after)).to_csv(index=False)))
    rows = read_cascades(frame).to_frame().itertuples(index=False, name=None)
    assert set(rows) == {(p, s, y) for p, states in adopted.items() for s, y in states.items()}
