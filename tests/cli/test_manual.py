"""Runs the manual's examples.

A block whose first line is a comment with a file's name is that file. In a `console` block, a line
with "$ " is a command, and the lines after it are its output, where "..." stands for anything.
"""

import os
import re
import shutil
import subprocess

import pytest
from program import PROGRAM, ROOT, run, write


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page, count",
    [
        ("tutorial.md", 8),
        ("commands.md", 5),
        ("experiments.md", 2),
        ("modelling.md", 6),
        ("global.md", 4),
        ("phi.md", 5),
        ("../README.md", 5),
    ],
)
def test_examples(page, count, folder):
    os.symlink(ROOT / "problems", "problems")
    shutil.copy(ROOT / "docs" / "tariff.xlsx", folder)
    for model in blocks(page, "ampl") + blocks(page, "csv"):
        write(model.split()[1], model)
    path = f"{PROGRAM.parent}:{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "PARALLEL_HOME": str(folder)}
    examples = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks(page, "console")), re.M)
    assert len(examples) >= count
    for command, shown in examples:
        done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, command + "\n" + done.stderr
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
        assert re.fullmatch(pattern, done.stdout, re.DOTALL), command + "\n" + done.stdout


def test_the_tutorial_shows_the_sheets_of_its_workbook():
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    shown = [
        write(
            f"sheet{k}.csv",
            re.sub(r"^\| | \|$|^\|-.*\n", "", table, flags=re.M).replace(" | ", ","),
        )
        for k, table in enumerate(re.findall(r"(?:^\|.*\n)+", text, re.M))
    ]
    words = ["solve", write("m.blp", blocks("tutorial.md", "ampl")[0]), "--local", "--csv"]
    assert run(*words, *shown).stdout == run(*words, ROOT / "docs" / "tariff.xlsx").stdout


def test_every_option_is_in_the_manual():
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    for command in ("solve", "verify", "check", "batch", "report", "identities"):
        for option in re.findall(r"--[a-z-]+", run(command, "--help").stdout):
            assert option in manual


def test_every_link_leads_to_a_file():
    pages = [ROOT / "README.md"]
    for folder in ("docs", "proofs", "problems", "tests"):
        pages += (ROOT / folder).rglob("*.md")
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 50
    assert [link for link in links if not link.exists()] == []
