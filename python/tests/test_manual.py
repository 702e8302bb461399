"""Runs every command and snippet in the manual's first pages, in order, and the Python examples."""

import re
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from conftest import ROOT, command

BLOCK = re.compile(r"^```(\w*)(?: title=\"(\S+)\")?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"([-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?)")

# The first is what runs this test, and the tests marked `install` run the second.
STAND_INS = {"scripts/test": "scripts/test --help", "pip install .": "python -c 'import halocline'"}


def run_shell(text):
    lines = [line.split("  #")[0].strip() for line in text.splitlines()]
    return command("bash", "-ec", "\n".join(STAND_INS.get(line, line) for line in lines))


def shows(printed, text):
    """Whether `text` was printed, with each number within a twentieth, or its last digit."""
    pieces = NUMBER.split(" ".join(text.split()))
    pattern = NUMBER.pattern.join(map(re.escape, pieces[::2]))
    return any(
        all(
            abs(float(got) - float(shown))
            <= max(
                0.05 * abs(float(shown)),
                1.01 * 10 ** Decimal(shown).as_tuple().exponent * ("." in shown),
            )
            for got, shown in zip(found.groups(), pieces[1::2], strict=True)
        )
        for found in re.finditer(pattern, " ".join(printed.split()))
    )


@pytest.mark.parametrize(
    "page", ["README.md", "docs/tutorial.md", "docs/python.md", "docs/pictures.md"]
)
def test_page(page, capsys):
    for name in (".venv", "build", "examples", "scripts"):
        Path(name).symlink_to(ROOT / name)
    blocks = BLOCK.findall((ROOT / page).read_text())
    assert blocks
    names = {}
    printed = ""
    for language, file_name, text in blocks:
        if file_name:
            Path(file_name).write_text(text)
        elif language == "sh":
            printed = run_shell(text)
        elif language == "python":
            exec(compile(text, page, "exec"), names)
            printed = capsys.readouterr().out
        elif language == "text":
            assert shows(printed, text), printed
        else:
            pytest.fail(f"nothing runs this block:\n{text}")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", BLOCK.sub("", page.read_text()))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def example(name, *arguments):
    return command(sys.executable, ROOT / "examples/python" / name, *arguments)


def test_calibration_recovers_the_drag():
    found = re.search(r"interface_drag = (\S+) ± (\S+)", example("calibrate_drag.py"))
    drag, error = map(float, found.groups())
    assert abs(drag - 8e-4) < 3 * error < 8e-5


def test_the_river_matters_most_and_roughness_least():
    ranking = [line.split()[0] for line in example("rank_sensitivities.py").splitlines()[-4:]]
    assert (ranking[0], ranking[-1]) == ("river", "manning")
