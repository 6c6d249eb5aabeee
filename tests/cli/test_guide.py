"""The instructors' guide works as pasted."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from dsem_edu.cli import main

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "instructors.md"


def test_the_commands_lead_from_a_handout_to_marks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gradebook.csv").write_text("Username\nada\n", encoding="utf-8")
    blocks = re.findall(r"^```sh\n(.*?)^```", GUIDE.read_text("utf-8"), re.M | re.S)
    for line in "".join(blocks).splitlines():
        program, *arguments = shlex.split(line)
        if program == "python":
            subprocess.run([sys.executable, *arguments], check=True)
        else:
            assert (program, main(arguments)) == ("dsem-edu", 0)
    assert re.fullmatch(r"student,.*,total\nada(,0)+\n", Path("marks.csv").read_text("utf-8-sig"))
    assert "l1_prox: blank." in Path("marks-feedback/ada.txt").read_text("utf-8")
    assert Path("upload.csv").read_text("utf-8") == '"Username","03_ista"\n"ada","0"\n'
    assert Path("handout.zip").exists()
    assert not list(tmp_path.rglob("solutions"))
