"""Whose file is whose."""

import io
import zipfile

import pytest

from dsem_edu.grading import files, platforms, submissions
from dsem_edu.grading.lessons import Lesson

LESSONS = {"03_ista": Lesson("03_ista", ["l1_prox"]), "04_fista": Lesson("04_fista")}
WORK = b'{"cells": [{"cell_type": "code", "source": "def l1_prox(): ..."}]}'
WHEN = "attempt_2026-10-01-12-30-59"


def zipped(contents):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        for name, data in contents.items():
            file.writestr(name, data)
    return archive.getvalue()


def found(source):
    people, strays = submissions.find(source, LESSONS)
    return {each.student: [file.read() for file in each.files] for each in people}, strays


@pytest.mark.parametrize(
    ("path", "student"),
    [
        ("Ada Lovelace/deep/er/a.ipynb", "Ada Lovelace"),
        ("Zoe\u0308/a.ipynb", "Zoë"),
        ("ada_2024_01/a.ipynb", "ada_2024_01"),
        ("lovelaceada_1234_56789_03_ista-1.ipynb", "lovelaceada"),
        ("lovelaceada_LATE_1234_56789_mine.ipynb", "lovelaceada"),
        ("LATE_anon_x7Kq2_56789_03_ista.ipynb", "anon_x7Kq2"),
        ("Ada Lovelace_657755_assignsubmission_file_03_ista.ipynb", "Ada Lovelace"),
        ("Ada Lovelace_657755_assignsubmission_file/03_ista.ipynb", "Ada Lovelace"),
        ("Week_3_al42_attempt_2026-10-01-12-30-59_03_ista.ipynb", "al42"),
        ("123-456 - Ada King-Noel - Oct 1, 2026 1159 PM - 03_ista.ipynb", "Ada King-Noel"),
        ("ada_lovelace_03_ista (1).ipynb", "ada_lovelace"),
        ("03_ista-ada.ipynb", "ada"),
        ("ada.ipynb", "ada"),
    ],
)
@pytest.mark.parametrize("as_zip", [False, True])
def test_a_student_is_named(tmp_path, path, student, as_zip):
    source = tmp_path / "download.zip"
    source.write_bytes(zipped({path: "work", "__MACOSX/._a.ipynb": "", ".DS_Store": ""}))
    if not as_zip:
        with zipfile.ZipFile(source) as file:
            file.extractall(source := tmp_path / "download")
    assert found(source) == ({student: [b"work"]}, [])


def test_namesakes_stay_apart_and_a_students_files_together(tmp_path):
    held = {
        "liwei_11_500_a.ipynb": "a",
        "liwei_LATE_11_501_b.zip": zipped({"lessons/hw_3_2026_b.ipynb": "b"}),
        "liwei_22_502_a.ipynb": "c",
        "HW_ada_l_attempt_2026-10-01-12-30-59_a.ipynb": "d",
        "HW_bob_l_attempt_2026-10-01-12-30-59_a.ipynb": "e",
        "index.html": "",
    }
    (tmp_path / "all.zip").write_bytes(zipped({f"all/{name}": held[name] for name in held}))
    people = {"liwei (11)": [b"a", b"b"], "liwei (22)": [b"c"]}
    people |= {"ada_l": [b"d"], "bob_l": [b"e"]}
    assert found(tmp_path / "all.zip") == (people, ["all/index.html"])


def test_a_file_that_is_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "LARGEST", 3)
    (tmp_path / "ada.ipynb").write_bytes(b"four")
    with pytest.raises(OSError, match="larger than"):
        found(tmp_path)


def lay_out(folder, contents):
    for name, data in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


@pytest.mark.parametrize(
    "form",
    [
        "{name}_{k}_90{k}_03_ista.ipynb",
        "{name}_{k}_assignsubmission_file/03_ista.ipynb",
        "Week_3_{name}_" + WHEN + "_03_ista.ipynb",
        "{name}/03_ista.ipynb",
        "{name}/lessons/final.ipynb",
        "{name}_03_ista.ipynb",
    ],
)
@pytest.mark.parametrize("inside", ["CS_101_2026_fall.zip", "CS_101_2026_fall", "a/b", "a/b.zip"])
def test_a_class_is_found_at_any_depth(tmp_path, form, inside):
    names = ["ada", "bob"]
    work = {form.format(name=name, k=k): WORK for k, name in enumerate(names)}
    if inside.endswith(".zip"):
        lay_out(tmp_path, {inside: zipped(work)})
    else:
        lay_out(tmp_path / inside, work)
    assert found(tmp_path) == ({name: [WORK] for name in names}, [])


@pytest.mark.parametrize(
    ("paths", "students"),
    [
        ("ada/03_ista.ipynb ada/03_ista-Copy1.ipynb", "ada"),
        ("ada/v1/a.ipynb ada/v2/a.ipynb bob/v1/a.ipynb bob/v2/a.ipynb", "ada bob"),
        ("ada/hw_3_2026_final.ipynb bob/a.ipynb", "ada bob"),
        ("ada/hw_3_2026_final.ipynb bob/hw_3_2026_final.ipynb", "ada bob"),
        ("x/a.ipynb x/b.ipynb x/c.ipynb y/d.ipynb y/e.ipynb y/f.ipynb", "a b c d e f"),
        ("ada/a.ipynb all/bob_1_900_a.ipynb all/cy_2_901_a.ipynb", "ada bob cy"),
        ("all/bob_1_900_a.ipynb all/cy_2_text.html late/di_LATE_3_902_a.ipynb", "bob cy di"),
        ("anon_a1B2c_900_a.ipynb LATE_anon_a1B2c_901_b.ipynb", "anon_a1B2c"),
        ("anon_12345_900_a.ipynb anon_67890_901_a.ipynb", "anon_12345 anon_67890"),
    ],
)
def test_a_class_is_told_from_one_students_folders(tmp_path, paths, students):
    people, _ = found(lay_out(tmp_path, dict.fromkeys(paths.split(), WORK)))
    assert list(people) == students.split()


def test_blackboards_receipt_settles_a_username(tmp_path):
    work = {f"HW_s_{k}_{WHEN}_a.ipynb": WORK for k in (1, 2)}
    receipts = {f"HW_s_{k}_{WHEN}.txt": b"Name: A (B) C (s_%d)\r\nAssignment" % k for k in (1, 2)}
    assert list(found(lay_out(tmp_path, work | receipts))[0]) == ["s_1", "s_2"]


@pytest.mark.parametrize(
    "name",
    [
        "ada_LATE_1_900_my_helpers-2.py",
        "Ada L_1_assignsubmission_file_my_helpers.py",
        f"HW_a_l_{WHEN}_my_helpers.py",
        "1-2 - Ada L - Oct 1, 2026 1159 PM - my_helpers.py",
    ],
)
def test_a_file_gets_its_own_name_back(name):
    assert platforms.label(name).filename == "my_helpers.py"
