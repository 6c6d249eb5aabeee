"""`dsem-edu lab --update`: nothing that a student wrote is lost, and no solution slips in."""

import csv
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from dsem_edu.cli import course, main
from dsem_edu.handouts import code, notebooks

BLANK = 'def f(x):\n    raise NotImplementedError\n\n\ncheck("f", f)'
ASKED = "**Predict** where the star goes when the step is halved."
QUOTED = f"*The earlier lesson asked:*\n\n> {ASKED}\n\n**Your prediction:** It stays."


def lab(folder, *options):
    assert main(["lab", str(folder), "--no-launch", *options]) == 0


def sources(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells]


def edit(path, old, new):
    notebook = nbformat.read(path, as_version=4)
    cell = next(cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, path)


def listed(printed):
    """Return the names under each heading."""
    groups = re.findall(r"^(\S.*:)\n((?:  .*\n)+)", printed, re.M)
    return {heading: [line.strip() for line in names.splitlines()] for heading, names in groups}


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A small course of four lessons, which a test may change."""
    root = tmp_path / "course"
    (root / "notebooks" / "solutions").mkdir(parents=True)
    (root / "notebooks" / "solutions" / "a.md").write_text("The solution.")
    for name in "abcd":
        cells = [
            new_markdown_cell(f"# Lesson {name}"),
            new_code_cell("from math import pi, tau"),
            new_code_cell(BLANK),
            new_markdown_cell("The secret.", metadata={"tags": ["solution"]}),
            new_code_cell("show_source(secret)", metadata={"tags": ["reveals"]}),
            new_markdown_cell(ASKED),
            new_markdown_cell("**Your prediction:** …", metadata={"tags": ["answer"]}),
            new_code_cell("print('a demonstration with the step', 1)"),
        ]
        nbformat.write(new_notebook(cells=cells), root / "notebooks" / f"{name}.ipynb")
    monkeypatch.setattr(course, "shipped", lambda: root)
    return root / "notebooks"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "my lessons"


def test_edits_and_the_courses_changes_are_told_apart(root, folder, capsys):
    lab(folder)
    for name in "bd":
        edit(folder / f"{name}.ipynb", "…", "It stays.")
    for name in "cd":
        edit(root / f"{name}.ipynb", "# Lesson", "# The lesson")
    (root / "solutions" / "a.md").write_text("A better solution.")
    before = {path: path.read_bytes() for path in folder.glob("*.ipynb")}
    capsys.readouterr()

    lab(folder)
    page = "1 page(s) of the manual or the solutions"
    assert listed(capsys.readouterr().out) == {
        "You have edited these, and the course has not changed them:": ["b.ipynb"],
        "The course has changed these, and you have not edited them:": ["c.ipynb", page],
        "You have edited these, and the course has changed them:": ["d.ipynb"],
    }
    assert {path: path.read_bytes() for path in folder.glob("*.ipynb")} == before

    lab(folder, "--update")
    assert sources(folder / "c.ipynb") == sources(root / "c.ipynb")
    assert (folder / "solutions" / "a.md").read_text() == "A better solution."
    assert (folder / "b.ipynb").read_bytes() == before[folder / "b.ipynb"]
    assert [path.name for path in folder.rglob("*before*")] == ["d.before-update.ipynb"]
    assert (folder / "d.before-update.ipynb").read_bytes() == before[folder / "d.ipynb"]
    capsys.readouterr()

    lab(folder, "--update")
    printed = capsys.readouterr().out
    assert "nothing to update" in printed
    assert list(listed(printed).values()) == [["b.ipynb", "d.ipynb"]]


def test_each_of_the_students_cells_finds_its_place_through_two_updates(root, folder):
    lab(folder)
    mine, theirs = folder / "a.ipynb", root / "a.ipynb"
    edit(mine, "raise NotImplementedError", "return tau * x")
    edit(mine, "…", "It stays.")
    edit(mine, "step', 1", "step', 2")
    notebook = nbformat.read(mine, as_version=4)
    notebook.cells.insert(3, new_markdown_cell("My own note."))
    nbformat.write(notebook, mine)

    edit(theirs, "pi, tau", "pi")
    edit(theirs, "is halved", "is made half as long")
    notebook = nbformat.read(theirs, as_version=4)
    placeholder = new_markdown_cell("**Your prediction:** …", metadata={"tags": ["answer"]})
    notebook.cells[1:1] = [new_markdown_cell("A new question?"), placeholder]
    nbformat.write(notebook, theirs)
    lab(folder, "--update")
    expected = [
        "# Lesson a",
        "A new question?",
        "**Your prediction:** …",
        "from math import pi",
        "# Your next cell uses these, from the earlier lesson.\nfrom math import tau",
        BLANK.replace("raise NotImplementedError", "return tau * x"),
        "My own note.",
        "The secret.",
        "show_source(secret)",
        ASKED.replace("is halved", "is made half as long"),
        QUOTED,
        "print('a demonstration with the step', 2)",
    ]
    assert sources(mine) == expected

    edit(theirs, "# Lesson a", "# Lesson a, again")
    lab(folder, "--update")
    assert sources(mine) == ["# Lesson a, again", *expected[1:]]
    assert len(list(folder.glob("a.before-update*"))) == 2


def test_an_answer_keeps_a_question_that_is_no_longer_asked(root, folder):
    lab(folder)
    edit(folder / "a.ipynb", "…", "It stays.")
    edit(root / "a.ipynb", ASKED, "Name three animals.")
    lab(folder, "--update")
    assert sources(folder / "a.ipynb")[5:8] == [
        QUOTED,
        "Name three animals.",
        "**Your prediction:** …",
    ]


@pytest.mark.parametrize("still_asked", [True, False])
def test_an_answer_follows_the_last_section_of_the_cell_above(root, folder, still_asked):
    remark = "A long remark on conditioning, with many more words than the question that ends it."
    question = "### Exercise 5\n\nProve it."
    edit(root / "a.ipynb", "# Lesson a", f"{remark}\n{question}")
    lab(folder)
    notebook = nbformat.read(folder / "a.ipynb", as_version=4)
    notebook.cells.insert(1, new_markdown_cell("My proof."))
    nbformat.write(notebook, folder / "a.ipynb")
    edit(root / "a.ipynb", f"\n{question}", "" if still_asked else "\n## Summary")
    if still_asked:
        edit(root / "a.ipynb", "The secret.", question)
    else:
        edit(root / "a.ipynb", remark, "Hello.")
    lab(folder, "--update")
    now = sources(folder / "a.ipynb")
    if still_asked:
        assert now[now.index(question) + 1] == "My proof."
    else:
        assert "*The earlier lesson asked:*\n\n> Exercise 5\n> \n> Prove it.\n\nMy proof." in now


def test_an_answer_follows_its_question_and_not_its_place(root, folder):
    lab(folder)
    edit(folder / "a.ipynb", "…", "It stays.")
    notebook = nbformat.read(root / "a.ipynb", as_version=4)
    placeholder = new_markdown_cell("**Your prediction:** …", metadata={"tags": ["answer"]})
    notebook.cells[5:5] = [new_markdown_cell("**Predict** anything."), placeholder]
    notebook.cells[7].source = f"A new and long lead-in, about other things.\n\n{ASKED}"
    nbformat.write(notebook, root / "a.ipynb")
    lab(folder, "--update")
    now = sources(folder / "a.ipynb")
    assert (now[6], now[8]) == ("**Your prediction:** …", "**Your prediction:** It stays.")


def test_a_cell_whose_names_have_a_new_meaning_runs_at_the_end(root, folder):
    edit(root / "a.ipynb", "from math import pi, tau", "data = [1, 2, 3]")
    edit(root / "a.ipynb", "show_source(secret)", "data = [9]")
    lab(folder)
    edit(folder / "a.ipynb", "raise NotImplementedError", "return size")
    notebook = nbformat.read(folder / "a.ipynb", as_version=4)
    mine = ["size = 1", "third = data[2]", "count = 'mine'", "harmless = 1"]
    notebook.cells[2:2] = map(new_code_cell, mine)
    notebook.cells.append(new_code_cell("later = data[0]"))
    nbformat.write(notebook, folder / "a.ipynb")
    edit(root / "a.ipynb", "data = [9]", "pass")
    edit(root / "a.ipynb", "data = [1, 2, 3]", "data = [5]\ncount = 1\nsize = 1")
    edit(
        root / "a.ipynb", "print('a demonstration with the step', 1)", "y = data[0] + count + size"
    )
    lab(folder, "--update")

    cells = notebooks.read((folder / "a.ipynb").read_bytes()).cells
    names = {"check": print}
    for statement in code.statements(cells):
        exec(statement.source, names)
    assert (names["y"], names["third"], names["count"], names["later"]) == (7, 3, "mine", 9)
    assert [cell["source"] for cell in cells[2:4]] == ["size = 1", "harmless = 1"]


def test_an_edited_page_is_kept(root, folder):
    lab(folder)
    (folder / "solutions" / "a.md").write_text("My notes.")
    lab(folder, "--update")
    assert (folder / "solutions" / "a.md").read_text() == "My notes."
    (root / "solutions" / "a.md").write_text("A better solution.")
    lab(folder, "--update")
    assert (folder / "solutions" / "a.before-update.md").read_text() == "My notes."


@pytest.mark.parametrize("kept", ["a.ipynb", ".dsem-edu.json"])
def test_a_handout_never_gains_the_solutions(root, folder, tmp_path, kept):
    lab(tmp_path / "handout", "--no-solutions")
    folder.mkdir()
    shutil.copy(tmp_path / "handout" / kept, folder)
    edit(root / "a.ipynb", "# Lesson", "# The lesson")
    lab(folder)
    lab(folder, "--update")
    assert not (folder / "solutions").exists()
    assert len(list(folder.glob("*.ipynb"))) == 4
    assert not [path for path in folder.iterdir() if b"secret" in path.read_bytes()]


def test_a_damaged_handout_is_left_alone_and_brings_no_solutions(root, folder, tmp_path, capsys):
    lab(tmp_path / "handout", "--no-solutions")
    folder.mkdir()
    damaged = (tmp_path / "handout" / "a.ipynb").read_bytes()[:-20]
    (folder / "a.ipynb").write_bytes(damaged)
    lab(folder, "--update")
    printed = capsys.readouterr().out
    assert "cannot be read" in printed
    assert "nothing to update" not in printed
    assert (folder / "a.ipynb").read_bytes() == damaged
    assert not (folder / "solutions").exists()


RELEASES = ["17b2cce", "644f64b"]


@pytest.mark.parametrize("release", RELEASES)
def test_an_untouched_lesson_of_a_release_is_replaced(folder, released, release):
    released(release).save(folder / "03_ista.ipynb")
    lab(folder, "--update")
    fresh = course.contents(course.shipped(), solutions=False)["03_ista.ipynb"]
    assert sources(folder / "03_ista.ipynb") == [c["source"] for c in notebooks.read(fresh).cells]
    assert not [*folder.glob("*before*"), *folder.glob("solutions")]


@pytest.mark.parametrize("release", RELEASES)
def test_a_releases_answers_survive_in_todays_lesson(folder, released, todays, release):
    copy = released(release).solve()
    answers = {}
    for k, question in enumerate(["**Predict", "**Explain", "Exercise 5, pencil"]):
        asking = copy.find(question)
        answers[f"My answer {k}."] = asking["source"].splitlines()[-1]
        below = copy.cells[copy.cells.index(asking) + 1]
        if notebooks.is_unanswered(below):
            below["source"] = below["source"].replace("…", f"My answer {k}.")
        else:
            copy.add(f"My answer {k}.", "markdown", after=question)
    path = copy.save(folder / "03_ista.ipynb")
    lab(folder, "--update")

    now = sources(path)
    for answer, question in answers.items():
        (k,) = [k for k, source in enumerate(now) if answer in source]
        above = f"{now[k - 1]}\n{now[k]}".partition(answer)[0].rpartition("**Your ")
        assert (above[0] or above[2]).split()[-6:] == question.split()[-6:]
    cells = notebooks.read(path.read_bytes()).cells
    assert not any(map(notebooks.gives_away, cells))
    hidden = [cell for cell in todays().cells if notebooks.has_tag(cell, "hide-input")]
    assert hidden[0]["metadata"]["jupyter"] == {"source_hidden": True}
    assert all(cell in cells for cell in hidden)

    out = folder.parent / "marks.csv"
    for each in (path, path.with_name("03_ista.before-update.ipynb")):
        assert main(["grade", str(each), "--out", str(out), "--overwrite", "--timeout", "300"]) == 0
        marks = next(csv.DictReader(out.read_text("utf-8-sig").splitlines()))
        for name in ["l1_prox", "loss_gradient", "my_ista", "backtracked_step"]:
            assert sum(f"def {name}(" in source for source in now) == 1
            assert marks[name] == "1"
