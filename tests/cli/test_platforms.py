"""The guide's command leads from each platform's download to a file that it can import."""

import csv
import re
import shlex
import zipfile
from pathlib import Path

import pytest

from dsem_edu.cli import main

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "instructors.md"
HELPER = "def shrink(G, by):\n    return G - G.clip(-by, by)"
FIRST, SECOND = "attempt_2026-10-01-23-59-30", "attempt_2026-10-02-09-00-00"

# The start of the names of Ada's files and of Bob's, the export, and what is said of lateness.
PLATFORMS = {
    "Canvas": (
        "lovelaceada_11_900_",
        "rossbob_LATE_22_902_",
        '\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,Final Score\n"    Points Possible",,,,,'
        '(read only)\n"Lovelace, Ada",11,0071,al,A,\n"Ross, Bob",22,0072,br,A,\nCy,33,0073,c,A,\n',
        "rossbob: Late",
    ),
    "Moodle": (
        "Ada Lovelace_657_assignsubmission_file_",
        "Bob Ross_658_assignsubmission_file/",
        "First name,Last name,ID number,Email address\nAda,Lovelace,0071,a@example.org\n"
        "Bob,Ross,0072,b@example.org\nCy,,0073,c@example.org\n",
        "",
    ),
    "Moodle's worksheet": (
        "Participant_657_assignsubmission_file/",
        "Participant_658_assignsubmission_file/",
        "\ufeffIdentifier,Status,Grade,Maximum Grade,Last modified (grade)\n"
        "Participant 657,Submitted,,4.00,-\nParticipant 658,Submitted - 9 hours late,,4.00,-\n"
        "Participant 659,No submission,,4.00,-\n",
        "9 hours late",
    ),
    "Blackboard": (
        f"Week_3_ada_l_{FIRST}_",
        f"Week_3_0072_{SECOND}_",
        '\ufeff"Last Name","First Name","Username"\n"Lovelace","Ada","ada_l"\n"Ross","Bob","0072"\n'
        '"","Cy","l"\n',
        "",
    ),
}


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture
def work(tmp_path, monkeypatch, released):
    """Return a copy that needs its helper for one point, and a blank one."""
    monkeypatch.chdir(tmp_path)
    Path("submissions").mkdir()
    right = released().add("from helpers import shrink", after="import numpy")
    right.write("l1_prox", "def l1_prox(G, step, lam):\n    return shrink(G, step * lam)")
    return [copy.save(Path("copy")).read_bytes() for copy in (right, released())]


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_upload_is_the_export_with_the_totals(platform, work, capsys):
    ada, bob, export, late = PLATFORMS[platform]
    Path("gradebook.csv").write_text(export, encoding="utf-8")
    with zipfile.ZipFile("submissions/download.zip", "w") as download:
        download.writestr(f"{ada}03_ista.ipynb", work[0])
        download.writestr(f"{ada.replace('900', '901')}helpers.py", HELPER)
        download.writestr(f"{bob}03_ista.ipynb", work[1])
    command = re.search(r"^dsem-edu (.*--roster.*)", GUIDE.read_text("utf-8"), re.M)[1]
    assert main([*shlex.split(command), "--timeout", "300"]) == 0

    before, after = table("gradebook.csv"), table("upload.csv")
    column = before[0].index("Grade") if "Grade" in before[0] else len(before[0])
    assert [row[column] for row in after[-3:]] == ["1", "0", ""]
    assert platform != "Canvas" or after[1][column] == "4"
    for old, new in zip(before, after, strict=True):
        assert old[:column] + old[column + 1 :] == new[:column] + new[column + 1 :]
    printed = capsys.readouterr().out
    assert printed.count("No work was found") == 1
    assert late in printed
    assert table("upload-feedback/marks.csv")[0][:2] == ["student", "l1_prox"]


@pytest.mark.parametrize(("options", "total"), [([], "1"), (["--last"], "0")])
def test_the_best_attempt_counts_or_else_the_last(options, total, work, capsys):
    files = {f"{FIRST}_a.ipynb": work[0], f"{FIRST}_helpers.py": HELPER.encode()}
    files |= {f"{SECOND}_a.ipynb": work[0], f"{SECOND}_helpers.py": b"shrink = max"}
    for name, data in files.items():
        Path("submissions", f"HW_ada_{name}").write_bytes(data)
    arguments = ["submissions", "--due", "2026-10-01 23:59", "--timeout", "300", *options]
    assert main(["grade", *arguments]) == 0
    assert table("marks.csv")[1][-1] == total
    late = re.findall(r"ada: Late: the attempt of (\S+)", capsys.readouterr().out)
    assert late == ["2026-10-02"]
