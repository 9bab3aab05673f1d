"""The benchmark suite runs and notices a wrong answer, and its page is current."""

import json
import subprocess
import sys

import pytest

from benchmarks import harness, page


def test_a_small_run_without_rivals(tmp_path):
    arguments = ["moving_subtrees", "paths", "--sizes", "50", "--calls", "60", "--repeat", "1"]
    command = [sys.executable, "-m", "benchmarks", *arguments, "--output", tmp_path / "run.json"]
    finished = subprocess.run(command, cwd=page.HERE.parent, capture_output=True, check=True)
    assert b"skipping yardstick" in finished.stderr
    results = json.loads((tmp_path / "run.json").read_text())["results"]
    assert len(results) == 12 and all("NaiveForest" in race["rows"] for race in results)


def test_contestants_that_disagree_stop_the_run():
    race = harness.Race(1, [(0, 2)], {"double": lambda: [lambda x: 2 * x], "same": lambda: [abs]})
    with pytest.raises(SystemExit, match="on call 0"):
        harness.run("arithmetic", race, 1, 1)


def test_the_page_matches_the_stored_results():
    assert (page.DOCS / "performance.md").read_text(encoding="utf-8") == page.text(*page.load())
