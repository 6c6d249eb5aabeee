"""What a lab computes, caches, shows and frees."""

import base64
import gc
import re
import warnings
import weakref
from pathlib import Path

import numpy as np
import pytest
from IPython.display import DisplayHandle
from ipywidgets.widgets.widget import _instances as open_widgets

from dsem_edu.labs import choice, component, lab, slider, toggle
from dsem_edu.labs.jobs import Cache, Job, Strand, explain

SLOPE = slider("Slope", [1, 2, 3, 4], default=2)


def has_blue(picture):
    return (picture == (0, 0, 255)).all(axis=2).any()


def test_a_new_lab_is_finished_and_stores_its_picture(make_lab, pixels):
    def compute(a):
        for n in range(1, 6):
            yield a * np.arange(n)

    made = make_lab(compute=compute, readout=lambda line, a: f"{a} gives {line[-1]}")
    data, metadata = made._repr_mimebundle_()
    assert made.readout == "2 gives 8"
    assert data["text/plain"] == "Lab: A straight line."
    assert metadata["image/png"]["alt"] == "A straight line."
    assert "application/vnd.jupyter.widget-view+json" in data
    stored = pixels(base64.b64decode(data["image/png"]))[:200].astype(int)
    assert np.abs(stored - pixels(made.png)).max() < 32


def test_only_new_settings_are_computed(make_lab):
    calls = []
    made = make_lab(
        controls={"a": SLOPE, "dots": toggle("Dots")},
        compute=lambda a: calls.append(a) or a * np.arange(5),
        draw=lambda ax, line, dots: ax.plot(line, "o" if dots else "-"),
    )
    first = made.png
    assert made.set(dots=True).png != first
    made.set(a=3).set(a=2).set(a=3)
    assert made.reset().png == first
    assert calls == [2, 3]


def test_the_ghost_is_the_last_setting_and_survives_a_change_of_view(make_lab):
    ghosts = []
    made = make_lab(
        controls={"a": SLOPE, "dots": toggle("Dots")},
        compute=lambda a: a,
        draw=lambda ax, a, dots, previous: ghosts.append(previous),
    )
    made.set(a=4).set(dots=True).set(a=2)
    assert ghosts == [None, 2, 2, 4]


def test_the_widget_drives_the_lab(make_lab):
    made = make_lab(
        controls={"a": SLOPE, "b": choice("Offset", {"none": 0, "some": 5}, default=0)},
        compute=lambda a, b: [a, b],
    )
    view = made._panel.view
    view.places = [3, 1]
    assert made.result == [4, 5]
    assert view.picture == made.png
    assert made.reset().values == {"a": 2, "b": 0}
    assert view.places == [1, 0]


def test_an_error_is_a_sentence_and_the_curve_so_far_stays(make_lab, pixels):
    def compute(a):
        yield a * np.arange(3)
        if a == 4:
            raise ValueError("Too steep")

    made = make_lab(compute=compute).set(a=4)
    assert made.problem == "Too steep."
    assert made._panel.view.status["problem"] == "Too steep."
    assert has_blue(pixels(made.png))
    assert made.set(a=1).problem == ""


@pytest.mark.parametrize("part", ["compute", "draw"])
def test_a_failure_leaves_no_picture_of_another_setting(make_lab, pixels, part):
    failing = {
        "compute": lambda a: {2: [0, 9]}[a],
        "draw": lambda ax, line, a: ax.plot({2: line}[a], color="#0000ff"),
    }
    made = make_lab(**{part: failing[part]})
    assert has_blue(pixels(made.png))
    assert made.set(a=3).problem == "KeyError: 3."
    assert not has_blue(pixels(made.png))
    assert has_blue(pixels(made.set(a=2).png))


def test_a_warning_is_a_sentence(make_lab):
    made = make_lab(compute=lambda a: warnings.warn("Gave up.", stacklevel=1) or [a])
    assert made.problem == "Gave up."


def unwritten(a):
    raise NotImplementedError


def crashing(a):
    return a / 0


@pytest.mark.parametrize(
    ("student", "sentence"),
    [
        (unwritten, "still blank"),
        (lambda a: None, "still blank"),
        (lambda a: [a].sort(), "returned nothing"),
        (crashing, "“return a / 0”. ZeroDivisionError"),
        (lambda a: np.zeros((2, 2, 2)), "cannot be drawn"),
        (lambda a: [a, a], "^$"),
        (None, "^$"),
    ],
)
def test_the_reference_is_drawn_whatever_the_student_does(make_lab, pixels, student, sentence):
    def draw(ax, line, yours):
        if yours is not None:
            ax.plot(yours, color="#ff0000")
        ax.plot(line, color="#0000ff")

    made = make_lab(student=student, yours=lambda solver, a: solver(a), draw=draw)
    picture = pixels(made.png)
    assert re.search(sentence, made.problem)
    assert has_blue(picture)
    assert (picture == (255, 0, 0)).all(axis=2).any() == bool(student and not made.problem)


def test_an_editor_gets_the_widget_and_a_picture_that_follows_it(make_lab, monkeypatch):
    sent = []
    monkeypatch.setattr(component, "cell_id", lambda: "a cell")
    monkeypatch.setattr(component, "display", lambda data, **_: sent.append(data))
    for method in ("display", "update"):
        monkeypatch.setattr(DisplayHandle, method, lambda _, data, **__: sent.append(data))
    made = make_lab(alt='A "<b>" line.')
    made._ipython_display_()
    made.set(a=4)
    widget, first, last = sent
    assert "application/vnd.jupyter.widget-view+json" in widget.keys() - last.keys()
    assert first["image/png"] != last["image/png"] == made._repr_mimebundle_()[0]["image/png"]
    assert 'alt="A &quot;&lt;b&gt;&quot; line."' in last["text/html"]


def test_closing_frees_the_widgets_and_the_data(make_lab):
    before = len(open_widgets)
    data = np.arange(5)
    alive = weakref.ref(data)
    made = make_lab(compute=lambda a, data=data: data)
    del data
    assert len(open_widgets) > before
    made.close()
    gc.collect()
    assert len(open_widgets) == before
    assert alive() is None
    with pytest.raises(RuntimeError, match="closed"):
        made.set(a=1)


def test_the_cache_is_bounded_and_drops_the_least_recently_used():
    def job(megabytes):
        # A small view keeps its whole array alive.
        strand = Strand(lambda: {"curve": (np.zeros(megabytes * 10**6, np.uint8)[:1],)}, explain)
        strand.step()
        return Job(strand, Strand(None, explain))

    cache = Cache(entries=3, megabytes=10)
    for key in "abc":
        cache.put(key, job(1))
    cache.get("a")
    cache.put("d", job(1))
    assert [key for key in "abcd" if cache.get(key)] == ["a", "c", "d"]
    cache.put("e", job(9))
    assert [key for key in "abcde" if cache.get(key)] == ["d", "e"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"compute": lambda a, slope: 0}, "takes 'slope', but is offered a"),
        ({"compute": lambda: 0}, "has an argument named 'a'"),
        ({"alt": " "}, "alt must be"),
        ({"breaks": {"a": "top"}}, '"low" or "high"'),
        ({"click": ("a", "b")}, "two of the lab's sliders"),
        ({"student": abs}, "needs yours="),
        ({"student": 3.0, "yours": abs}, "no brackets"),
    ],
)
def test_a_faulty_definition_is_refused(make_lab, changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make_lab(**changes)


def test_unknown_names_and_values_are_refused(make_lab):
    with pytest.raises(ValueError, match=r"no lab named 'traking'.*tracking"):
        lab("traking")
    with pytest.raises(TypeError, match="Its options are: pattern"):
        lab("tracking", colour="red")
    with pytest.raises(ValueError, match="no control 'b'"):
        make_lab().set(b=1)
    with pytest.raises(ValueError, match="Choose from 1, 2, 3, 4"):
        make_lab().set(a=7)


def test_the_manuals_example_works():
    page = (Path(__file__).parents[2] / "docs" / "labs.md").read_text(encoding="utf-8")
    example = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[1], example)
    made = example["build"](student=lambda x, step: x * (1 - step)).set(step=1, dots=True)
    assert (made.readout, made.problem) == ("After 30 iterations, x = 0.", "")
    made.close()
