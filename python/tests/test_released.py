import sys

from conftest import ROOT, command


def test_a_script_written_against_the_last_release_still_works():
    command(sys.executable, ROOT / "tests/released/script.py")
