"""Every lesson in a real JupyterLab: move a slider of each lab by keyboard, watch the picture."""

import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
LESSONS = sorted(NOTEBOOKS.glob("*.ipynb"))
WHOLE = [path for path in LESSONS if path.stem[:2] in ("00", "03", "11")]
# Of the others only the exercises and labs run, in one kernel. nbval runs their demonstrations.
SITTINGS = {path.stem: [path] for path in WHOLE} | {"others": sorted({*LESSONS} - {*WHOLE})}
LAPTOP = 640  # pixels left for a lab in JupyterLab on a screen of 1366 × 768


def stored_labs(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    texts = [o.get("data", {}).get("text/plain", "") for c in cells for o in c.get("outputs", [])]
    return sum("".join(text).startswith("Lab: ") for text in texts)


def for_labs(path):
    """Return a lesson's imports, exercises and labs."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    first, *code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    return [first, *(cell for cell in code if re.search(r"^(check|lab)\(", cell, re.MULTILINE))]


def keys_to_try(slider):
    """One stop at a time towards the left end, where the work is usually least, then the right."""
    now, last = int(slider.input_value()), int(slider.get_attribute("max"))
    return ["ArrowLeft"] * now + ["ArrowRight"] * last


@pytest.mark.parametrize("paths", SITTINGS.values(), ids=SITTINGS)
def test_a_slider_of_each_lab_moves_its_picture(paths, browser, jupyter):
    shutil.copytree(NOTEBOOKS, jupyter.folder, dirs_exist_ok=True)
    cells = [cell for path in paths for cell in for_labs(path)]
    name = paths[0].name if paths[0] in WHOLE else jupyter.write("labs.ipynb", *cells)
    with jupyter.running(name) as notebook:
        for number in range(count := sum(map(stored_labs, paths))):
            lab = notebook.locator(".dsem-lab").nth(number)
            lab.locator(".dsem-done").wait_for(state="attached")
            alt = lab.locator("img").get_attribute("alt")
            assert alt
            for slider in lab.get_by_role("slider").all()[:1]:  # tests/labs moves every control.
                before = browser.picture(lab)
                for key in keys_to_try(slider):
                    browser.press(lab, slider, key)
                    if browser.picture(lab) != before:
                        break
                else:
                    pytest.fail(f"The first slider changes nothing in: {alt}")
            assert lab.bounding_box()["height"] <= LAPTOP, alt
        assert notebook.locator(".dsem-lab").count() == count


SMALL_LAB = """
from ipywidgets.widgets.widget import _instances
from dsem_edu.labs import Lab, choice, slider, toggle

def compute(a, sign):
    if a == 3:
        raise ValueError("<b>Three</b> is too many")
    return [0, sign * a]

Lab(
    controls={
        "a": slider("Slope", [1, 2, 3], default=2),
        "sign": choice("Sign", {"<i>up</i>": 1, "down": -1}, default=1),
        "dots": toggle("Dots"),
    },
    compute=compute,
    setup=lambda figure: figure.subplots(),
    draw=lambda ax, line, dots: ax.plot(line, "o" if dots else "-"),
    alt="A line.",
)
"""


def test_the_other_controls_an_error_and_a_second_run(browser, jupyter):
    with jupyter.running(jupyter.write("small.ipynb", SMALL_LAB)) as notebook:
        lab = notebook.locator(".dsem-lab")
        pictures = [browser.picture(lab)]
        for role, key in (("checkbox", "Space"), ("combobox", "End"), ("slider", "End")):
            browser.press(lab, lab.get_by_role(role), key)
            pictures.append(browser.picture(lab))
        assert len(set(pictures)) == 4
        assert lab.get_by_role("alert").inner_text() == "<b>Three</b> is too many."
        assert lab.locator("option").first.inner_text() == "<i>up</i>"

        browser.press(lab, lab.get_by_role("button", name="Reset"), "Space")
        assert browser.picture(lab) == pictures[0]
        assert lab.locator(".dsem-problem").inner_text() == ""

        widgets = jupyter.evaluate("len(_instances)")
        jupyter.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        assert jupyter.evaluate("len(_instances)") == widgets
        browser.press(lab, lab.get_by_role("slider"), "Home")
        assert browser.picture(lab) not in pictures


def test_a_screen_reader_gets_names_and_values(browser, jupyter):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    with jupyter.running(jupyter.write("small.ipynb", SMALL_LAB)) as notebook:
        lab = notebook.locator(".dsem-lab")
        slider = lab.get_by_role("slider", name="Slope", exact=True)
        browser.press(lab, slider, "End")
        assert (slider.input_value(), slider.get_attribute("aria-valuetext")) == ("2", "3")
        assert lab.get_by_role("img", name="A line.").count() == 1

        def violations():
            found = axe.run(jupyter.page, ".dsem-lab").response["violations"]
            return [each["id"] for each in found]

        assert violations() == []
        lab.locator(".dsem-name").first.evaluate("name => name.remove()")
        assert violations() == ["label"]


def test_a_restart_stops_the_controls_and_a_saved_lab_reopens_as_its_last_picture(browser, jupyter):
    page, name = jupyter.page, jupyter.write("saved.ipynb", SMALL_LAB)
    with jupyter.running(name) as notebook:
        lab, still = notebook.locator(".dsem-lab"), notebook.locator(".dsem-still img")
        first = still.get_attribute("src")
        browser.press(lab, lab.get_by_role("slider"), "Home")
        page.wait_for_function("src => !document.querySelector(`[src='${src}']`)", arg=first)
        last = still.get_attribute("src")
        assert still.is_hidden()
        page.evaluate("panel.context.save()")
        page.evaluate("panel.sessionContext.restartKernel()")
        lab.get_by_text("Run the cells again to use this lab.").wait_for()
        assert lab.get_by_role("slider").is_disabled()

    with jupyter.opened(name) as notebook:
        error = notebook.get_by_text("model not found")
        error.wait_for(state="attached")
        assert error.is_hidden()
        picture = notebook.get_by_role("img", name="A line.")
        assert picture.is_visible()
        assert picture.get_attribute("src") == last != first
        assert notebook.get_by_text("Run its cell").is_visible()

    # Whoever marks it has not signed it, so their Jupyter does not trust its outputs.
    handed_in = (jupyter.folder / name).read_text(encoding="utf-8").replace("Slope", "Rise")
    (jupyter.folder / "handed_in.ipynb").write_text(handed_in, encoding="utf-8")
    with jupyter.opened("handed_in.ipynb") as notebook:
        notebook.get_by_text("Run its cell").wait_for()
        assert not page.evaluate("panel.model.cells.get(0).trusted")
        assert notebook.get_by_role("img", name="A line.").get_attribute("src") == last
        assert notebook.get_by_text("model not found").is_hidden()


def test_a_move_that_the_kernel_does_not_answer_gets_a_notice(jupyter):
    with jupyter.running(jupyter.write("small.ipynb", SMALL_LAB)) as notebook:
        notebook.locator(".dsem-done").wait_for(state="attached")
        jupyter.page.evaluate("panel.sessionContext.shutdown()")
        notebook.get_by_role("slider").press("Home")
        notebook.get_by_text("run the cells again").wait_for()


def test_the_arrow_keys_move_a_slider_in_notebook_7(browser, jupyter):
    pytest.importorskip("notebook")
    name = jupyter.write("seven.ipynb", SMALL_LAB, heading="# A section")
    with jupyter.notebook_7(name) as seven, seven.running(name) as notebook:
        lab = notebook.locator(".dsem-lab")
        slider = lab.get_by_role("slider")
        lab.locator("img").click()
        for key, text in (("ArrowLeft", "1"), ("ArrowUp", "2"), ("ArrowRight", "3")):
            browser.press(lab, slider, key)
            assert slider.get_attribute("aria-valuetext") == text
            assert slider.is_visible()


FILM = """
import time
from dsem_edu.labs import Lab, play_slider, slider

frames = []

def draw(ax, result, x, y, k):
    frames.append(k)
    time.sleep(0.05)  # Slower than the pace asks for.
    ax.plot(x, y, "s", color="#ff0000", markersize=6 + k)

film = Lab(
    controls={
        "x": slider("Across", range(11), default=5),
        "y": slider("Up", range(-5, 6), default=0),
        "k": play_slider("Frame", range(6), default=5, pace=0.001),
    },
    compute=lambda: 0,
    setup=lambda figure: figure.subplots(1, 2, subplot_kw={"xlim": (0, 10), "ylim": (-5, 5)})[0],
    draw=draw,
    click=("x", "y"),
    alt="A square.",
)
film
"""
FIND_WIDGET = """async () => {
    const type = "application/vnd.jupyter.widget-view+json";
    const renderer = panel.content.widgets[0].outputArea.widgets[0].widgets[1];
    const manager = await renderer._manager.promise;
    const output = panel.model.cells.get(0).outputs.get(0);
    window.widget = await manager.get_model(output.data[type].model_id);
}"""


def test_play_shows_each_frame_once_and_stops_at_the_end_or_without_a_kernel(browser, jupyter):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    with jupyter.running(jupyter.write("film.ipynb", FILM)) as notebook:
        lab = notebook.locator(".dsem-lab")
        back, play, step = (
            lab.get_by_role("button", name=f"{name}: Frame") for name in ("Back", "Play", "Step")
        )
        browser.press(lab, back, "Enter")
        browser.press(lab, step, "Space")
        play.press("Space")
        jupyter.page.wait_for_function("document.querySelector('[aria-live=off].dsem-text')")
        play.wait_for()
        lab.locator('.dsem-done[data-setting="5 5 5"][aria-live=polite]').wait_for(state="attached")
        assert jupyter.evaluate("frames") == "[5, 4, 5, 0, 1, 2, 3, 4, 5]"
        assert axe.run(jupyter.page, ".dsem-lab").response["violations"] == []

        jupyter.page.evaluate("panel.sessionContext.shutdown()")
        play.press("Space")
        lab.get_by_text("run the cells again").wait_for()
        assert play.is_visible()
        assert lab.get_by_role("slider", name="Frame").input_value() == "0"


def test_a_click_lands_under_the_pointer_and_a_dark_theme_keeps_hues(jupyter):
    def photograph(image):
        return np.asarray(Image.open(io.BytesIO(image.screenshot())).convert("RGB")).astype(int)

    with jupyter.running(jupyter.write("film.ipynb", FILM)) as notebook:
        image = notebook.locator(".dsem-lab img")
        image.click(position={"x": 700, "y": 100})  # The second axes take no clicks.
        assert jupyter.evaluate("film.values") == "{'x': 5, 'y': 0, 'k': 5}"
        image.click(position={"x": 110, "y": 68})
        notebook.locator('.dsem-done:not([data-setting="5 5 5"])').wait_for(state="attached")
        red = (photograph(image) == (255, 0, 0)).all(axis=2)
        assert red[68, 110]

        jupyter.set_theme("Dark")
        dark = photograph(image)
        jupyter.set_theme("Light")
        assert np.median(dark) < 25
        r, g, b = dark[red].T
        assert ((g == b) & (r > 2 * g)).all()  # The same hue, though lighter.


def test_the_controls_come_back_with_the_kernels_connection(browser, jupyter):
    live = "live => { widget.comm_live = live; }"
    with jupyter.running(jupyter.write("small.ipynb", SMALL_LAB)) as notebook:
        lab = notebook.locator(".dsem-lab")
        lab.locator(".dsem-done").wait_for(state="attached")
        jupyter.page.evaluate(FIND_WIDGET)
        jupyter.page.evaluate(live, False)
        lab.get_by_text("The kernel has stopped").wait_for()
        jupyter.page.evaluate(live, True)
        lab.get_by_text("The kernel has stopped").wait_for(state="detached")
        browser.press(lab, lab.get_by_role("slider"), "Home")
