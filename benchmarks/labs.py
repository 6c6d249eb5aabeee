"""How quickly the labs follow their controls in Chromium, and how much memory one takes.

Times run from the key press to the moment at which the browser has loaded the picture. The tracking
lab, ``ipywidgets.interact`` and the bare solver take turns in one kernel, at the same values of λ,
with N = 64, C = 80, T = 1,000, ten iterations of FISTA and one BLAS thread. Then every lab is
opened as its lesson opens it, with the solution in place of the student's function. In both parts
the labs do not compute ahead. The part on moves by one notch compares that with and without.

``python -m benchmarks.labs`` runs only that part.
"""

import json
import random
import re
from ast import literal_eval
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from playwright.sync_api import Locator

from dsem_edu.cli.course import shipped
from scripts.browser import JupyterLab, jupyterlab

MOVES = 500
FINISH_EVERY = 5  # Of those moves, these wait for the finished curve, and so fill the cache.

LAB = """
import time, psutil
import dsem_edu as dsem
from dsem_edu import plots
from dsem_edu.labs import lab
from dsem_edu.labs.catalogue._runs import follow, simulated
from dsem_edu.metrics import zero_guess

plots.use_style()
data, settings = simulated("nonsmooth"), dict(method="fista", beta=0.98, inner=10)

def solver_alone(lam):
    start = time.perf_counter()
    tracker = dsem.Tracker(data.X, lam=lam, **settings)
    for Y in data.Y:
        tracker.update(Y)
    return 1000 * (time.perf_counter() - start)

tracking = lab("tracking").set(lam=0)
tracking._ahead.clear()
tracking
"""
INTERACT = """
import ipywidgets, matplotlib.pyplot as plt

zero = zero_guess(data.A)

@ipywidgets.interact(lam=ipywidgets.SelectionSlider(options=tracking.controls["lam"].values))
def plain(lam):
    *_, trace = follow(data, lam=lam, **settings)
    figure, (curve, truth, estimate) = plt.subplots(1, 3, figsize=(8.8, 3.2), layout="none")
    curve.plot(trace.t, trace.mse, trace.t, zero)
    plots.adjacency(data.A[239], colorbar=False, ax=truth)
    plots.adjacency(trace.estimate_at(240)[1], ax=estimate)
    plt.show()
"""
WATCH = """() => {
    if (window.loads) return;
    addEventListener("keydown", event => { window.pressed = event.timeStamp; loads = []; }, true);
    window.loads = [];
    const live = image => image.closest(".dsem-lab, .widget-interact"); // not the saved picture
    const note = event => live(event.target) && loads.push(performance.now() - pressed);
    document.addEventListener("load", note, true);
}"""
SOLVED = """
from dsem_edu import plots
from dsem_edu.exercises.registry import shipped
from dsem_edu.labs import lab

plots.use_style()
globals().update({exercise.name: exercise.solution for exercise in shipped()})
"""
MOVE = """(input, place) => {
    if (input.type === "checkbox") input.checked = place === 1;
    else input[input.type === "range" ? "value" : "selectedIndex"] = place;
    window.pressed = performance.now();
    loads = [];
    input.dispatchEvent(new Event("input"));
}"""
EMPTY_CELL = """async () => {
    const began = performance.now();
    await panel.sessionContext.session.kernel.requestExecute({code: "pass"}).done;
    return performance.now() - began;
}"""
NOTCHED = ['lab("friends")', 'lab("friends", student=inexact_tracker)', 'lab("tracking")']
NOTCHES = 5
DONE = "document.querySelector('.dsem-done')"
QUIET = 700  # milliseconds after a move, by which the lab has also renewed its saved picture


def measure() -> list[tuple[str, str]]:
    """Return a label and a figure for each measurement."""
    with jupyterlab(height=1800) as jupyter:
        with jupyter.running(jupyter.write("speed.ipynb", LAB, INTERACT)) as notebook:
            ms = _times(jupyter, notebook)
        with jupyter.running(jupyter.write("memory.ipynb", LAB)) as notebook:
            before, after = _megabytes(jupyter, notebook.locator(".dsem-lab"))
        notches = list(_notches(jupyter))
        slowest = {call: _slowest_control(jupyter, call) for call in _calls()}

    first, plain, finished, alone = (ms[job] for job in ("first", "plain", "finished", "alone"))
    return [
        (
            "Slider move to first new picture",
            f"{first:.0f} ms, {plain / first:.1f} times faster than interact ({plain:.0f} ms)",
        ),
        (
            "Slider move to finished curve",
            f"{finished:.0f} ms in {ms['frames']:.0f} frames, "
            f"{finished / alone:.2f} times the solver alone ({alone:.0f} ms)",
        ),
        ("Slider move to a value seen before", f"{ms['seen']:.0f} ms"),
        (f"Kernel memory after {MOVES} slider moves", f"{after:.0f} MB, from {before:.0f} MB"),
        *notches,
        *(
            (
                f"`{call}`, slowest control",
                f"{name}: first picture {start:.0f} ms, {start / first:.1f} times the tracking "
                f"lab's; finished {end:.0f} ms",
            )
            for call, (start, end, name) in slowest.items()
        ),
    ]


def _cell(call: str, *, ahead: bool) -> str:
    return f"made = {call}\n{'' if ahead else 'made._ahead.clear()'}\nmade"


def _notches(jupyter: JupyterLab) -> Iterator[tuple[str, str]]:
    """Time moves to a new value, with and without a pause, and to a value seen before."""
    jupyter.page.evaluate(WATCH)
    for call in NOTCHED:
        cold, warm = (_walk(jupyter, call, ahead=ahead) for ahead in (False, True))
        times = (
            f"new {cold['new']:.0f} ms; after a pause {warm['new']:.0f} ms; "
            f"seen before {warm['seen']:.0f} ms"
        )
        idle = (
            f"over {warm['idle']:.1f} s after a move; a cell run meanwhile takes "
            f"{warm['cell']:.0f} ms, against {cold['cell']:.0f} ms"
        )
        yield f"`{call}`, λ by one notch, to the finished curve", times
        yield f"`{call}`, idle work", idle


def _walk(jupyter: JupyterLab, call: str, *, ahead: bool) -> dict[str, float]:
    """Move λ down notch by notch, letting the lab finish its idle work each time, and back up."""
    page, times = jupyter.page, defaultdict(list)

    def move(slider: Locator, key: str) -> float:
        slider.press(key)
        page.wait_for_function(f"loads.length && {DONE}", polling=100)
        page.wait_for_timeout(QUIET)
        return page.evaluate("loads.at(-1)")

    def rest() -> None:
        while jupyter.evaluate("made._driver._idle.done()") != "True":
            page.wait_for_timeout(200)

    with jupyter.running(jupyter.write("lab.ipynb", SOLVED, _cell(call, ahead=ahead))) as notebook:
        slider = notebook.get_by_role("slider", name="Penalty λ")
        rest()
        for _ in range(NOTCHES):
            times["new"].append(move(slider, "ArrowLeft"))
            times["cell"].append(page.evaluate(EMPTY_CELL))
            rest()
            times["idle"].append(page.evaluate("(performance.now() - pressed) / 1000"))
        times["seen"] = [move(slider, "ArrowRight") for _ in range(NOTCHES)]
    return {job: median(values) for job, values in times.items()}


def _calls() -> list[str]:
    """Return the lines with which the lessons open their labs."""
    lessons = [
        json.loads(path.read_bytes()) for path in sorted(shipped().glob("notebooks/*.ipynb"))
    ]
    code = ["".join(c["source"]) for each in lessons for c in each["cells"] if "outputs" in c]
    return re.findall(r'^lab\(".*\)$', "\n".join(code), re.MULTILINE)


def _slowest_control(jupyter: JupyterLab, call: str) -> tuple[float, float, str]:
    """Move each control to the three stops nearest its default. Return the slowest's medians."""
    page, found = jupyter.page, []
    with jupyter.running(jupyter.write("lab.ipynb", SOLVED, _cell(call, ahead=False))) as notebook:
        notebook.locator(".dsem-done").wait_for(state="attached")
        controls = "[(c.label, c.start, len(c.values)) for c in made.controls.values()]"
        for k, (label, start, stops) in enumerate(literal_eval(jupyter.evaluate(controls))):
            control, moves = notebook.locator(".dsem-control :is(input, select)").nth(k), []
            for place in [*sorted(range(stops), key=lambda p: abs(p - start))[1:4], start]:
                control.evaluate(MOVE, place)
                page.wait_for_function(f"loads.length && {DONE}", polling=100)
                page.wait_for_timeout(QUIET)
                moves.append(page.evaluate("loads"))
            new = moves[:-1]  # The last move goes back to the default, which the lab has kept.
            found.append((median(m[0] for m in new), median(m[-1] for m in new), label))
    return max(found)


def _times(jupyter: JupyterLab, notebook: Locator) -> dict[str, float]:
    page, lab = jupyter.page, notebook.locator(".dsem-lab")
    slider = lab.get_by_role("slider").nth(1)
    plain = notebook.locator(".widget-interact").get_by_role("slider")
    notebook.locator(".widget-interact img").wait_for()
    page.evaluate(WATCH)

    def loads(control: Locator, key: str, finished: str) -> list[float]:
        # A plain poll, since Playwright's own waiting would keep the page busy meanwhile.
        control.press(key)
        page.wait_for_function(f"loads.length && {finished}", polling=100)
        page.wait_for_timeout(QUIET)
        return page.evaluate("loads")

    times = defaultdict(list)
    stops = int(jupyter.evaluate("len(tracking.controls['lam'].values)"))
    for _ in range(stops - 1):
        frames = loads(slider, "ArrowRight", DONE)
        times["first"].append(frames[0])
        times["finished"].append(frames[-1])
        times["frames"].append(len(frames))
        times["alone"].append(float(jupyter.evaluate("solver_alone(tracking.values['lam'])")))
        times["plain"].append(loads(plain, "ArrowRight", "true")[0])
    times["seen"] = [loads(slider, "ArrowLeft", DONE)[-1] for _ in range(stops - 1)]
    return {job: median(values) for job, values in times.items()}


def _megabytes(jupyter: JupyterLab, lab: Locator) -> tuple[float, float]:
    """Return the kernel's resident memory before and after a random walk of the sliders."""
    resident = "psutil.Process().memory_info().rss / 1e6"
    lab.locator(".dsem-done").wait_for(state="attached")
    before = float(jupyter.evaluate(resident))
    sliders, rng = lab.get_by_role("slider").all(), random.Random(0)
    places = [int(slider.input_value()) for slider in sliders]
    ends = [slider.evaluate("input => Number(input.max)") for slider in sliders]
    for move in range(1, MOVES + 1):
        k = rng.randrange(len(sliders))
        step = rng.choice([s for s in (-1, 1) if 0 <= places[k] + s <= ends[k]])
        places[k] += step
        sliders[k].press("ArrowRight" if step > 0 else "ArrowLeft")
        if move % FINISH_EVERY == 0:
            setting = " ".join(map(str, places))
            lab.locator(f'.dsem-done[data-setting="{setting}"]').wait_for(state="attached")
    return before, float(jupyter.evaluate(resident))


if __name__ == "__main__":
    with jupyterlab(height=1800) as opened:
        for label, figure in _notches(opened):
            print(f"| {label} | {figure} |", flush=True)
