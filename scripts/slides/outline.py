"""Choose a lesson's slides: its question, figures, equations, predictions and exercises."""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from nbformat import NotebookNode

MOST_WORDS = 45  # of the prose that leads to a figure or an equation; the rest goes in the notes
_BLOCK = re.compile(r"^\$\$\n.*?\n\$\$$|^```.*?^```$|^#[^\n]*|\S.*?(?=\n\n|\Z)", re.M | re.S)
_ITEM = re.compile(r"^\d+\. (.*?)(?=^\d+\. |\n\n|\Z)", re.M | re.S)


@dataclass
class Slide:
    """One slide. Its `answer`, and a picture that answers its text, appear only after a click."""

    title: str
    text: str = ""
    picture: bytes = b""
    alt: str = ""
    recalled: bool = False  # The picture was on the slide before, and is now drawn small.
    answer: str = ""
    notes: list[str] = field(default_factory=list)


class Outline:
    """Reads the core of a lesson in order, so that no answer comes before its question."""

    def __init__(self, notebook: NotebookNode, misconceptions: list[str]) -> None:
        title, *question = blocks(notebook.cells[0].source)
        self.heading = title.lstrip("# ")
        self.slides = [Slide(self.heading, "\n\n".join(question[:1]), notes=list(misconceptions))]
        self.misconceptions = misconceptions
        self.lead = ""  # the latest paragraph, which introduces what comes next
        self.unseen: list[str] = []  # the prose since the last slide or heading
        self.asked: list[str] = []  # the predictions that have not been answered yet
        self.core = True
        self.skipped_level = 0
        for cell in notebook.cells[1:]:
            tags = cell.metadata.get("tags", [])
            if cell.cell_type == "code":
                self.read_code(cell)
            elif "solution" in tags:
                self.read_explanation(cell.source)
            elif "answer" not in tags:
                self.read_prose(cell.source)

    def read_prose(self, source: str) -> None:
        predicting = False
        for block in blocks(source):
            if block.startswith("#"):
                self.read_heading(block)
            elif not self.core:
                continue
            elif block.startswith("$$"):
                self.add_equation(block)
            elif self.heading == "Summary" and block.startswith("- "):
                self.add(text=block)
            elif block.startswith("**Predict.**") and "?" in block:
                self.vote([block.removeprefix("**Predict.**")])
            elif predicting and _ITEM.match(block):
                self.vote(_ITEM.findall(block))
            else:
                self.slides[-1].notes.append(block)
                if not block.startswith("**Predict"):
                    self.unseen.append(block)
                is_paragraph = not re.match(r"[-|`]|\d+\. |\*\*(Time|Move|Explain|Predict)", block)
                self.lead = block if is_paragraph else ""
            predicting = block.startswith("**Predict.**")

    def read_heading(self, block: str) -> None:
        marks, _, text = block.partition(" ")
        if not self.core and len(marks) > self.skipped_level:
            return
        self.core = "optional" not in text and text != "Further reading"
        self.skipped_level = len(marks)
        self.heading = text
        self.lead = ""
        self.unseen = []

    def read_code(self, cell: NotebookNode) -> None:
        if not self.core:
            return
        if re.search(r"^check\(", cell.source, re.M):
            function = cell.source.partition("\ncheck(")[0].strip()
            task = last_sentences(self.lead) if function.count("\n") < 8 else ""
            self.add(text=f"{task}\n\n```python\n{function}\n```")
        for output in cell.outputs:
            if png := output.get("data", {}).get("image/png"):
                alt = output.metadata["image/png"]["alt"]
                self.add(text=last_sentences(self.lead), picture=base64.b64decode(png), alt=alt)

    def read_explanation(self, source: str) -> None:
        """Give each prediction its answer. Other folded answers go in the speaker's notes."""
        if not (self.core and source.startswith("<details>")):
            return
        inside = source.partition("</summary>")[2].partition("</details>")[0].strip()
        answers = _ITEM.findall(inside)
        if self.asked and len(answers) == len(self.asked):
            for question, answer in zip(self.asked, answers, strict=True):
                self.slides.append(Slide("Explain", one_line(question), answer=one_line(answer)))
        else:
            self.slides[-1].notes.append(inside)
        self.asked = []

    def vote(self, questions: list[str]) -> None:
        for block in self.unseen[-2:]:  # These say what the questions are about.
            self.add(text=block)
        self.asked = questions
        for question in questions:
            self.slides.append(Slide("Vote", one_line(question), notes=list(self.misconceptions)))

    def add_equation(self, equation: str) -> None:
        """An equation that follows a picture keeps it in view, since its words refer to it."""
        before = self.slides[-1]
        if equation.count("\\qquad\n") > 1:  # Three formulas side by side are too wide.
            rows = equation.strip("$\n").replace("\\qquad\n", "\\\\\n")
            equation = f"$$\n\\begin{{gathered}}\n{rows}\n\\end{{gathered}}\n$$"
        self.add(text=f"{last_sentences(self.lead)}\n\n{equation}")
        if before.title == self.heading and before.picture and not before.recalled:
            self.slides[-1].picture = before.picture
            self.slides[-1].alt = before.alt
            self.slides[-1].recalled = True

    def add(self, text: str, picture: bytes = b"", alt: str = "") -> None:
        self.slides.append(Slide(self.heading, text.strip(), picture, alt))
        self.lead = ""
        self.unseen = []


def blocks(markdown: str) -> Iterator[str]:
    """Yield the headings, paragraphs, lists, equations and code. Links keep only their text."""
    plain = re.sub(r"\[([^\]]*)\]\([^)\s]*\.(?:ipynb|md)[^)]*\)", r"\1", markdown)
    for match in _BLOCK.finditer(re.sub(r"</?a\b[^>]*>", "", plain)):
        yield match[0].strip()


def one_line(text: str) -> str:
    """Join the lines of a paragraph."""
    return " ".join(text.split())


def last_sentences(paragraph: str) -> str:
    """Return as many of a paragraph's closing sentences as fit, and at least one."""
    sentences = re.split(r"(?<=[.?!])(?<!\d\.)\s+(?=[A-Z(*$`])|(?<=\d\.)\s+(?=[A-Z])", paragraph)
    while len(sentences) > 1 and len(" ".join(sentences).split()) > MOST_WORDS:
        sentences.pop(0)
    kept = one_line(" ".join(sentences))
    return kept.replace("**", "") if kept.count("**") % 2 else kept


def misconceptions(notes: str, lesson: int) -> list[str]:
    """Return the rows of a lesson's table of misconceptions in docs/lesson-notes.md."""
    section = re.search(rf"^## {lesson}\. .*?(?=^## |\Z)", notes, re.M | re.S)
    rows = re.findall(r"^\| (.*?) \| (.*?) \|$", section[0], re.M) if section else []
    return [f"Expect: {belief} In fact: {fact}" for belief, fact in rows[1:]]
