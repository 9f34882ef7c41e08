"""What Dask and Spark cost and gain on this machine, at two sizes.

Run `python -m benchmarks.engines`. The data are simulated. Each job has its own process, timed from its start.
"""

import os
import tempfile
from pathlib import Path

import duckdb

from benchmarks import nber_files
from benchmarks.processes import measure

_SAME_ESTIMATES = """
    select bool_and(one.estimate is not distinct from other.estimate or abs(one.estimate - other.estimate) < 1e-8)
    from (from meta.estimate where run_id = 1) as one
    full join (from meta.estimate where run_id = 2) as other using (model, term)
"""
_SAME_SPELLS = "select (select sum(hash(t)) from spells as t) = (select sum(hash(t)) from citation_spell_spark as t)"


def compare(folder: Path, scale: float) -> None:
    def seconds(*arguments: object) -> float:
        return measure("-m", "spillhouse", *arguments, "--db", folder / "nber.duckdb")[0]

    seconds("load", "nber", *nber_files.write(folder, scale), "--simulated")
    print(f"{round(scale * nber_files.CITATIONS):,} citations")
    jobs = max(os.cpu_count() or 2, 2)
    serial, spread = seconds("run", "home-bias"), seconds("run", "home-bias", "--jobs", jobs)
    print(f"  home-bias: {serial:.0f} s alone, {spread:.0f} s with {jobs} jobs: {spread / serial:.2f} times as long")
    own = seconds("sql", "--write", "create table spells as from citation_spell")
    spark = seconds("spark", "citation_spell")
    print(f"  citation_spell: DuckDB {own:.0f} s, Spark {spark:.0f} s: {spark / own:.1f} times as long", flush=True)
    with duckdb.connect(folder / "nber.duckdb", read_only=True) as con:
        if any(con.execute(query).fetchall() != [(True,)] for query in (_SAME_ESTIMATES, _SAME_SPELLS)):
            raise SystemExit("The engines disagree.")


def main() -> None:
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    os.environ.setdefault("PYSPARK_SUBMIT_ARGS", "--driver-memory 4g pyspark-shell")
    for scale in (0.03, 0.3):
        with tempfile.TemporaryDirectory() as name:
            compare(Path(name), scale)


if __name__ == "__main__":
    main()
