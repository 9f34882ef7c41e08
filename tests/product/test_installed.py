"""The product as a user gets it: installed from a wheel, away from the checkout."""

import hashlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

import spillhouse


def test_the_demo(installed):
    folder, _, done = installed
    assert "(simulated)" in done.stdout
    assert (folder / "output/demo/report.html").exists()


def test_the_report_opens_offline_and_names_its_sources(demo):
    text = (demo[0] / "report.html").read_text("utf-8")
    assert not re.search(r"<(script|link|img)|url\((?!#)", text) and text.count("<svg") > 30
    assert hashlib.sha256((demo[0] / "data/regions_simulated/regions.csv").read_bytes()).hexdigest() in text
    assert "transition_games=false" in text


def test_the_replication_package_repeats_its_run(demo, wh, cli):
    shutil.copy(demo[1].path, wh.path)
    warehouse = spillhouse.connect(dataset="demo")
    first = spillhouse.rd_spillovers(warehouse, lags=1, countries=["USA", "JPN", "DEU", "FRA"])
    assert cli("report", "--run", first.run_id, "--out", "package").code == 0
    main = Path("package/main.tex").read_text("utf-8")
    included = re.findall(r"\\input\{(.*?)\}|\]\{(demo.*?pdf)\}", main)
    assert len(included) == len(first.tables) + 1 + len(first.figures) and "Simulated data" in main
    assert all(Path("package", pdf or f"{table}.tex").is_file() for table, pdf in included)
    for line in re.search(r"```sh\n(.*?)```", Path("package/README.md").read_text("utf-8"), re.S)[1].splitlines():
        assert cli(*shlex.split(line)[1:]).code == 0
    again = warehouse.get_run()
    assert again.run_id > first.run_id and again.options == first.options
    assert again.estimates.estimate.tolist() == pytest.approx(first.estimates.estimate.tolist(), rel=1e-8)
