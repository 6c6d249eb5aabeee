"""A lab on an event loop, as in a kernel."""

import asyncio
import threading
import time
from types import SimpleNamespace

from IPython.core.events import EventManager, available_events

from dsem_edu.labs import cells, component, driver, slider, toggle


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.001)


def gated_lab(make_lab):
    """Make a lab whose computations, but for the default one, go on until the test ends them."""
    seen = SimpleNamespace(started=[], frames=[], finish={2})

    def compute(a):
        seen.started.append(a)
        steps = 0
        while a not in seen.finish:
            time.sleep(0.001)
            steps += 1
            yield a, steps
        yield a, "done"

    made = make_lab(
        controls={"a": slider("Slope", [1, 2, 3, 4], default=2), "dots": toggle("Dots")},
        compute=compute,
        draw=lambda ax, result, dots, previous: seen.frames.append((*result, dots, previous)),
    )
    seen.frames.clear()
    return made, seen


def test_the_curve_grows_and_the_latest_value_wins(make_lab):
    async def scenario():
        made, seen = gated_lab(make_lab)
        view = made._panel.view
        view.places = [0, 0]
        await until(lambda: len(seen.frames) >= 2)
        assert seen.frames[0][1] < seen.frames[1][1]
        assert view.status["busy"]
        seen.finish.add(4)
        view.places = [2, 0]
        view.places = [3, 0]
        await until(lambda: made.result == (4, "done"))
        assert seen.started == [2, 1, 4]
        assert seen.frames[-1][-1] == (2, "done")  # An unfinished curve is no ghost.
        assert not view.status["busy"]

    asyncio.run(scenario())


def test_a_change_of_view_from_another_thread_does_not_restart_the_computation(make_lab):
    async def scenario():
        made, seen = gated_lab(make_lab)
        made._panel.view.places = [0, 0]
        await until(lambda: seen.frames)
        threading.Thread(target=setattr, args=(made._panel.view, "places", [0, 1])).start()
        await until(lambda: seen.frames[-1][2])
        seen.finish.add(1)
        await until(lambda: made.result == (1, "done"))
        assert seen.started == [2, 1]

    asyncio.run(scenario())


def test_a_lab_with_a_long_step_draws_before_it(make_lab):
    frames = []

    def compute(a):
        yield "before"
        time.sleep(component.QUICK)
        yield "after"

    made = make_lab(
        controls={"a": slider("Slope", [1, 2], default=2)},
        compute=compute,
        draw=lambda ax, result: frames.append(result),
    )
    frames.clear()
    made._panel.view.places = [0]
    assert (frames[0], frames[-1]) == ("before", "after")


def test_closing_stops_the_computation(make_lab):
    async def scenario():
        made, seen = gated_lab(make_lab)
        made._panel.view.places = [0, 0]
        await until(lambda: seen.frames)
        made._panel.view.places = [2, 0]
        made.close()
        await until(lambda: len(asyncio.all_tasks()) == 1)
        assert seen.started == [2, 1]

    asyncio.run(scenario())


def test_running_a_cell_again_closes_its_labs_and_no_others(make_lab, monkeypatch):
    def run(cell, request, labs):
        message = {"metadata": {"cellId": cell}, "header": {"msg_id": request}, "content": {}}
        shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: message))
        monkeypatch.setattr(cells, "get_ipython", lambda: shell)
        return [make_lab() for _ in range(labs)]

    monkeypatch.setattr(cells, "_made", {})
    made = run("first", "1", 2) + run("second", "2", 1)
    assert not any(lab._closed for lab in made)
    made += run("first", "3", 1)
    assert [lab._closed for lab in made] == [True, True, False, False]


def shown_ahead(make_lab, monkeypatch, **changes):
    """Show a lab that computes ahead, as an editor would. Return it and the steps it takes."""
    monkeypatch.setattr(component, "REST", 0.01)
    monkeypatch.setattr(component, "cell_id", lambda: "a cell")
    monkeypatch.setattr(component, "display", lambda *_, **__: None)
    monkeypatch.setattr(component.Lab, "_save", lambda *_: None)
    steps = []

    def compute(a, b):
        for _ in range(3):
            time.sleep(0.01)
            steps.append((a, b))
            yield [a, b]

    controls = {"a": slider("a", [1, 2, 3, 4], default=2), "b": slider("b", [1, 2, 3], default=1)}
    made = make_lab(controls=controls, compute=compute, ahead=True, **changes)
    made._ipython_display_()
    steps.clear()
    return made, steps


def all_quiet():
    return len(asyncio.all_tasks()) == 1


def test_an_idle_lab_computes_its_neighbours_once_and_stops(make_lab, monkeypatch):
    async def scenario():
        made, steps = shown_ahead(make_lab, monkeypatch)
        await until(all_quiet)
        assert steps == [(3, 1)] * 3 + [(1, 1)] * 3 + [(2, 2)] * 3
        assert made.result == [2, 1]
        steps.clear()
        assert made.set(b=2).result == [2, 2]
        assert steps == []
        await until(lambda: steps)
        assert steps == [(2, 3)]  # The slider that moved comes first.
        assert made.set(b=3).result == [2, 3]
        assert steps == [(2, 3)] * 3  # The move took over the work that was begun.

    asyncio.run(scenario())


def test_idle_work_waits_until_cells_have_stopped_coming(make_lab, monkeypatch):
    events = EventManager(None, available_events)
    monkeypatch.setattr(cells, "get_ipython", lambda: SimpleNamespace(events=events))
    monkeypatch.setattr(cells, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(driver, "activity", cells.Activity)
    clock = [0]

    async def scenario():
        _, steps = shown_ahead(make_lab, monkeypatch)
        for event in ("pre_run_cell", "post_run_cell"):
            clock[0] += 1
            events.trigger(event, None)
            await asyncio.sleep(0.05)
            assert steps == []
        clock[0] += 1
        await until(lambda: len(steps) == 9)

    asyncio.run(scenario())


def test_a_students_function_is_not_run_unasked(make_lab, monkeypatch):
    async def scenario():
        calls = []
        made, steps = shown_ahead(
            make_lab, monkeypatch, student=abs, yours=lambda f, a: calls.append(a) or [f(a)]
        )
        await until(all_quiet)
        assert (len(steps), calls) == (9, [2])
        made.set(a=3)
        assert (len(steps), calls) == (9, [2, 3])

    asyncio.run(scenario())
