"""Build the book, and read it in Chromium at the widths of a laptop and a phone."""

import importlib
import json
import os
import re
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

from dsem_edu.grading.written import answers
from dsem_edu.handouts import notebooks

ROOT = Path(__file__).resolve().parents[2]
LESSONS = sorted(ROOT.glob("notebooks/*.ipynb"))
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}

# What is wrong with the open page, once its maths is typeset and its answers are unfolded.
FAULTS = """async () => {
    await window.MathJax?.startup?.promise;
    const all = selector => [...document.querySelectorAll(`article ${selector}`)];
    all("details").forEach(folded => folded.open = true);
    const edge = document.documentElement.clientWidth + 1;
    const scrolls = part => !part.matches("article") && (
        ["auto", "scroll"].includes(getComputedStyle(part).overflowX)
        && part.getBoundingClientRect().right <= edge || scrolls(part.parentElement));
    const wide = all("*:not(mjx-container *)").filter(
        part => part.getBoundingClientRect().right > edge && !scrolls(part));
    return [
        ...(document.documentElement.scrollWidth > edge ? ["the page scrolls sideways"] : []),
        ...wide.map(part => `too wide: ${part.outerHTML.slice(0, 120)}`),
        ...all(".math:not(:has(mjx-container svg))").map(m => `not typeset: ${m.textContent}`),
        ...all("[data-mjx-error]").map(m => `bad TeX: ${m.dataset.mjxError}`),
        ...all("img").filter(img => !img.naturalWidth).map(img => `no picture: ${img.src}`),
    ];
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("myst_nb", reason="the book needs the extra `book`")
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, ROOT / "run.py", "book", folder]
    environment = os.environ | {"DSEM_PYTHON": sys.executable}
    done = subprocess.run(command, env=environment, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    helper = runpy.run_path(str(ROOT / "scripts" / "browser.py"))
    path, flags = helper["find_chromium"](), helper["CHROMIUM_FLAGS"]
    if path is None:
        pytest.skip("the book is read with Chromium or Chrome, which is not on the PATH")
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=path, args=flags) as browser,
    ):
        yield browser


@pytest.fixture
def page(chromium):
    """A tab with no network. The test fails if a page asks for one, or if a script fails."""
    trouble = []
    with chromium.new_page(viewport=LAPTOP, offline=True) as tab:
        tab.set_default_timeout(120_000)
        tab.on("requestfailed", lambda request: trouble.append(request.url))
        tab.on("pageerror", lambda error: trouble.append(error.message))
        yield tab
    assert trouble == []


def html(site, name):
    return (site / name).with_suffix(".html").read_text(encoding="utf-8")


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_its_pictures_and_folded_answers(site, lesson):
    text = html(site, lesson.relative_to(ROOT))
    cells = nbformat.read(lesson, as_version=4).cells
    pictures = [o for c in cells for o in c.get("outputs", []) if "image/png" in o.get("data", {})]
    alts = re.findall(r'<img alt="([^"]*)" [^>]*?_images/', text)
    assert len([alt for alt in alts if len(alt.split()) >= 6]) >= len(pictures) > 0
    shown = [
        o.get("data", {}).get("text/markdown", "") for c in cells for o in c.get("outputs", [])
    ]
    folded = [*(cell.source for cell in cells), *shown]
    assert text.count("<details>") == "".join(folded).count("<details>")
    assert f'href="notebooks/{lesson.stem}.html"' in html(site, "index")


@pytest.mark.parametrize("name", ["", ".solvers", ".tracking", ".plots", ".labs", ".exercises"])
def test_the_reference_has_every_public_name(site, name):
    text = "".join(path.read_text(encoding="utf-8") for path in site.glob("api/*.html"))
    described = {
        each.split(".")[-1] for each in re.findall(r'id="(?:module-)?(dsem_edu.*?)"', text)
    }
    assert set(importlib.import_module(f"dsem_edu{name}").__all__) <= described


def test_every_page_has_its_maths_and_fits_both_screens(site, page):
    faults, formulae = {}, 0
    pages = set(site.glob("[a-z]*/**/*.html"))
    pages -= {*site.glob("live/**/*.html"), *site.glob("slides/**/*.html")}
    for path in [site / "index.html", *sorted(pages)]:
        page.goto(path.as_uri())
        for size in (LAPTOP, PHONE):
            page.set_viewport_size(size)
            if found := page.evaluate(FAULTS):
                faults[f"{path.name} at {size['width']}"] = found[:3]
        formulae += page.locator("mjx-container").count()
    assert faults == {}
    assert formulae > 100


def test_those_faults_would_be_noticed(site, page):
    page.goto((site / "notebooks" / "01_sem_model.html").as_uri())
    page.evaluate(r"""async () => {
        await MathJax.startup.promise;
        const add = html => document.querySelector("article").insertAdjacentHTML("beforeend", html);
        add('<span class="math">\\(\\nosuchmacro\\)</span>');
        await MathJax.typesetPromise();
        add('<span class="math">raw</span><div style="width: 3000px">wide</div>');
    }""")
    kinds = {fault.split(":")[0] for fault in page.evaluate(FAULTS)}
    assert kinds >= {"too wide", "not typeset", "bad TeX"}


def test_a_solution_is_folded_until_it_is_asked_for(site, page):
    page.goto((site / "notebooks" / "01_sem_model.html").as_uri())
    page.locator('article a[href*="solutions/"]').first.click()
    page.wait_for_url("**/solutions/**")
    answer = page.locator("details", has_text="Worked solution").first
    assert answer.locator("pre").first.is_hidden()
    answer.locator("summary").click()
    assert "def " in answer.locator("pre").first.inner_text()


def test_search_finds_a_lesson(site, chromium):
    # Not `page`: away from a web server, the requests for the results' excerpts fail.
    with chromium.new_page(offline=True) as tab:
        tab.goto((site / "search.html").as_uri() + "?q=forgetting", timeout=120_000)
        tab.locator('#search-results a[href*="02_ewlse.html"]').first.wait_for(timeout=120_000)


# The live site. Running it needs Pyodide, so that is left to scripts/live/tour.py.


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_links_to_its_live_copy(site, lesson):
    text = html(site, lesson.relative_to(ROOT))
    app, name = re.search(r'class="dsem-live" href="(.*?)\?path=(.*?)"', text).groups()
    assert (site / "notebooks" / app).is_file()
    assert f'"{name}"' in (site / "live/api/contents/all.json").read_text(encoding="utf-8")
    live, original = (nbformat.read(p, 4).cells for p in (site / "live/files" / name, lesson))
    assert "in this browser only" in live[0].source
    marked = answers(notebooks.read((site / "live/files" / name).read_bytes()), [])
    assert not any(answer.text for answer in marked), "Marking takes the note for an answer."
    assert [c.source for c in live if c.cell_type == "code"] == [
        c.source for c in original if c.cell_type == "code"
    ]


# Of this environment, only what Pyodide has may be imported. The rest must come from the wheels.
WITH_THE_WHEELS = """
import importlib.machinery, importlib.metadata, site, sys

wheels, (installed, *_) = sys.argv[1], site.getsitepackages()
sys.path[0] = wheels
PYODIDE = "contourpy cycler dateutil fontTools kiwisolver matplotlib mpl_toolkits numpy packaging"
PYODIDE += " pandas PIL pyparsing pytz scipy six"

class OnlyPyodide:
    def find_spec(name, path, target=None):
        found = path is None and importlib.machinery.PathFinder.find_spec(name)
        if found and (found.origin or "").startswith(installed) and name not in PYODIDE.split():
            raise ModuleNotFoundError(name, name=name)

sys.meta_path.insert(0, OnlyPyodide)
import dsem_edu
from dsem_edu.exercises import check
from dsem_edu.exercises.registry import shipped
from dsem_edu.labs import lab

assert dsem_edu.__file__.startswith(wheels)
check(shipped()[0].name, shipped()[0].solution)
assert lab("ring").problem == ""
assert len(dsem_edu.datasets.load("browsers").nodes) == 17
[inline] = importlib.metadata.distributions(name="matplotlib_inline", path=[wheels])
assert "inline" in inline.entry_points.names
"""


def test_the_live_sites_wheels_run_a_check_and_a_lab(site, tmp_path):
    page = json.loads((site / "live/jupyter-lite.json").read_bytes())["jupyter-config-data"]
    kernel = "@jupyterlite/pyodide-kernel-extension"
    assert {kernel, "anywidget"} <= {each["name"] for each in page["federated_extensions"]}
    for name in page["litePluginSettings"][f"{kernel}:kernel"]["loadPyodideOptions"]["packages"]:
        if name.endswith(".whl"):
            with zipfile.ZipFile(site / "live/extensions" / kernel / "static" / name) as wheel:
                wheel.extractall(tmp_path)
    command = [sys.executable, "-X", "utf8", "-c", WITH_THE_WHEELS, tmp_path]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "✓" in done.stdout


def test_a_folder_of_pyodide_is_checked_before_the_build(tmp_path, monkeypatch):
    constants = pytest.importorskip("jupyterlite_pyodide_kernel.constants")
    monkeypatch.syspath_prepend(ROOT)
    live = importlib.import_module("scripts.live.site")
    with pytest.raises(ValueError, match="no usable pyodide-lock"):
        live.check_pyodide(tmp_path)

    packages = {name: {"file_name": f"{name}.whl", "depends": []} for name in live.FROM_PYODIDE}
    for python, complaint in (
        ("3.9", "for Python 3.9"),
        (constants.PYODIDE_PYTHON_VERSION, "lacks"),
    ):
        lock = {"info": {"python": f"{python}.0"}, "packages": packages}
        (tmp_path / "pyodide-lock.json").write_text(json.dumps(lock), encoding="utf-8")
        with pytest.raises(ValueError, match=complaint):
            live.check_pyodide(tmp_path)


# Visits every slide with all its parts shown, and lists what does not fit or did not load.
SLIDE_FAULTS = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const faults = [];
    for (const [number, slide] of Reveal.getSlides().entries()) {
        const {h, v} = Reveal.getIndices(slide);
        Reveal.slide(h, v);
        const frame = Reveal.getSlidesElement().getBoundingClientRect();
        const parts = [...slide.querySelectorAll("h1, h2, p, li, img, pre, mjx-container > svg")];
        const outside = parts.map(part => part.getBoundingClientRect()).some(box => box.width && (
            box.left < frame.left - 1 || box.right > frame.right + 1
            || box.top < frame.top - 1 || box.bottom > frame.bottom + 1));
        if (outside) faults.push(`${number} overflows`);
        if (slide.querySelector("[data-mjx-error], .math:not(:has(svg))") || /[$]|\\*\\*/.test(
            [...slide.querySelectorAll("p")].map(p => p.textContent).join(""),
        )) faults.push(`${number} has raw maths or Markdown`);
        if (parts.some(part => part.naturalWidth === 0)) faults.push(`${number} lacks a picture`);
    }
    return faults;
}"""


def open_deck(page, site, name):
    page.goto((site / "slides" / f"{name}.html").as_uri())
    page.wait_for_function("Reveal.isReady()")


def test_every_deck_is_linked_works_offline_and_fits_its_slides(site, page):
    faults = {}
    for lesson in LESSONS:
        assert f'href="../slides/{lesson.stem}.html"' in html(site, lesson.relative_to(ROOT))
        assert "Expect: " in html(site, f"slides/{lesson.stem}"), "see docs/lesson-notes.md"
        open_deck(page, site, lesson.stem)
        assert page.locator(".slides img").count() >= 1
        if found := page.evaluate(SLIDE_FAULTS):
            faults[lesson.stem] = found
    assert faults == {}


def test_an_overflowing_slide_would_be_noticed(site, page):
    open_deck(page, site, "03_ista")
    page.evaluate("Reveal.getSlides()[1].insertAdjacentHTML('beforeend', '<p>more</p>'.repeat(9))")
    assert page.evaluate(SLIDE_FAULTS) == ["1 overflows"]


def test_a_deck_gives_no_answer_before_its_question(site, page):
    open_deck(page, site, "04_fista")
    titles = page.locator(".slides h2").all_text_contents()
    first = titles.index("Vote")
    lab = "Lab: momentum and the condition number"
    assert titles[first - 1 : first + 7] == [lab] + ["Vote"] * 3 + [lab] + ["Explain"] * 3
    answer = page.locator(".answer", has_text="A momentum of 0.85 arrives")
    page.evaluate("number => Reveal.slide(number)", first + 5)
    assert "arrive before FISTA?" in page.evaluate("Reveal.getCurrentSlide().innerText")
    assert not answer.is_visible()
    page.keyboard.press("Space")
    answer.wait_for(state="visible")
    assert page.locator("section:has(> p:has-text('is more better?')) > img.fragment").count() == 1
