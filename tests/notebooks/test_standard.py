"""What docs/writing-lessons.md asks of a lesson's length, questions, reading and maths."""

import re

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output


@pytest.fixture(scope="module")
def clock(load):
    return load("scripts/lesson_time.py")


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def prose(notebook):
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def test_the_rule_for_minutes_on_a_lesson_counted_by_hand(clock):
    def cell(text, *tags):
        return new_markdown_cell(text, metadata={"tags": list(tags)})

    cells = [
        cell("# Title\n\n" + "word " * 197 + "$a + b$ [link](a b)"),  # 200 words
        new_code_cell('x = 1\n\nshow(\n    x,\n    alt="One "\n    "two.",\n)'),  # 4 lines
        new_code_cell('def f():\n    pass\ncheck("f", f)'),
        cell("folded " * 500, "solution"),
        cell("**Your prediction:** …", "answer"),
        cell("## More (optional)\n\n```python\n# no heading\n```\n\n### Deeper"),  # 3 words, 1 line
        new_code_cell('lab("ring")'),
        cell("## Further reading\n\n" + "book " * 500),
    ]
    core, optional = clock.totals(new_notebook(cells=cells))
    assert clock.minutes(core) == pytest.approx(2 + 0.4 + 5 + 2)
    assert clock.minutes(optional) == pytest.approx(0.03 + 0.2 + 5)
    assert (clock.to_state(core), clock.to_state(optional)) == (10, 10)


def test_it_states_its_minutes_and_the_core_fits(notebook, clock):
    core, optional = clock.totals(notebook)
    assert clock.minutes(core) <= clock.CORE_LIMIT, "see scripts/lesson_time.py -v"
    paragraph = re.search(r"^\*\*Time:\*\*.*?(?=\n\n|\Z)", prose(notebook), re.M | re.S)[0]
    stated = [int(number) for number in re.findall(r"(\d+)\s+minutes", paragraph)]
    assert stated == [clock.to_state(part) for part in (core, optional) if part.total()]


def test_the_pace_of_a_lesson_counted_by_hand(clock):
    picture = new_output("display_data", {"image/png": ""})
    figure = new_code_cell("draw()", outputs=[picture], metadata={"tags": ["hide-input"]})
    cells = [
        new_markdown_cell("word " * 10),
        figure,
        new_markdown_cell("word " * 20 + "\n\n## Next\n\n" + "word " * 29),
        new_code_cell('lab("ring")', outputs=[picture]),
        new_markdown_cell("## More (optional)\n\n" + "word " * 500),
        new_code_cell("draw()", outputs=[picture]),
        new_markdown_cell("## Summary"),
    ]
    notebook = new_notebook(cells=cells)
    assert clock.stretches(notebook) == [10, 50, 1]
    assert clock.words_a_figure(notebook) == 30.5
    assert clock.minutes(clock.totals(notebook)[0]) == pytest.approx(0.61 + 0.5 + 0.1 + 5)


def test_it_opens_with_a_picture(notebook, clock):
    assert clock.stretches(notebook)[0] <= 110
    for cell in notebook.cells:
        assert cell.cell_type == "markdown" or tagged(cell, "hide-input"), cell.source
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
            break


def test_its_core_shows_as_much_as_it_tells(lesson, notebook, clock):
    template = lesson.stem == "11_your_own_data"  # Its figures depend on the student's file.
    assert template or clock.words_a_figure(notebook) <= clock.MOST_WORDS_A_FIGURE
    assert template or max(clock.stretches(notebook)) <= clock.LONGEST_STRETCH


def test_it_has_cells_for_the_students_own_words(lesson, notebook):
    cells = notebook.cells
    places = [k for k, cell in enumerate(cells) if tagged(cell, "answer")]
    assert len(places) >= (1 if lesson.stem == "00_start_here" else 2)
    assert places == [k for k, cell in enumerate(cells) if re.match(r"\*\*Your \w+:", cell.source)]
    for k in places:
        assert cells[k].cell_type == cells[k - 1].cell_type == "markdown"
        assert re.fullmatch(r"\*\*Your (prediction|explanation):\*\* …", cells[k].source)
        assert not tagged(cells[k - 1], "solution"), "the question must stay in a handout"
        assert not tagged(cells[k - 1], "answer"), "each answer follows its own question"


def test_it_has_further_reading(notebook):
    section = re.search(r"^## Further reading\n(.*?)(?=^#|\Z)", prose(notebook), re.M | re.S)
    assert section
    assert 2 <= len(re.findall(r"^[-*] ", section[1], re.M)) <= 4


def test_code_that_gives_away_an_exercise_is_folded_and_can_be_left_out(notebook):
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert tagged(cell, "reveals") == ("folded=True" in cell.source), cell.source
        if tagged(cell, "reveals"):
            code = re.sub(r"^(from|import|#) .*\n+", "", cell.source, flags=re.M)
            assert re.fullmatch(r"(show_source\([^()]*\)\s*)+", code), "handouts drop this cell"
            assert all(out.data["text/markdown"].startswith("<details>") for out in cell.outputs)


def test_its_maths_is_of_the_kind_that_github_shows(lesson, notebook, builder):
    text = prose(notebook) + (builder.solutions_page(lesson.stem) or "")
    assert not re.findall(r".{0,30}(?<!\\)\\(?:[,;!|]|operatorname).{0,20}", text)
