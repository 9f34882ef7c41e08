"""Citation spells from the warehouse, beside pandas on the same rows as Parquet. Both write every spell to Parquet.

Run `python -m benchmarks.spells`. The files are simulated. Each job has its own process, timed from its start.
"""

import sys
import tempfile
from pathlib import Path

import duckdb
import pandas as pd

from benchmarks import nber_files
from benchmarks.processes import measure

TABLES = ("patent", "citation", "citation_region", "technology_category", "citation_setting")
QUERY = "select * from citation_spell"


def peer(folder: Path) -> None:
    """Only what NBER's main files need: no inventors, families, withdrawals or second assignees."""
    citation, regions, categories, setting = (pd.read_parquet(folder / f"{name}.parquet") for name in TABLES[1:])
    wanted = ["patent_id", "grant_date", "grant_year", "country", "assignee_id", "uspc", "subcategory"]
    patent = pd.read_parquet(folder / "patent.parquet", columns=wanted, to_pandas_kwargs={"date_as_object": False})
    patent = patent.rename(columns={"grant_year": "year", "uspc": "class"}).assign(
        region=patent.country.map(regions.set_index("country").region).fillna(setting.other_region[0]),
        category=patent.subcategory.map(categories.set_index("subcategory").category),
        censor_days=(patent.grant_date.max() - patent.grant_date).dt.days,
        is_at_risk=patent.grant_year >= setting.first_cohort_year[0],
    )
    patent["base"] = patent.groupby(["region", "subcategory"]).is_at_risk.transform("sum")
    shared = ["grant_date", "year", "country", "region", "class", "assignee_id"]
    patent = patent.set_index("patent_id")
    cited = patent[shared].add_prefix("cited_").join(patent[["censor_days", "is_at_risk", "category"]])
    spells = citation[["cited_id", "citing_id"]].join(cited, "cited_id", how="inner")
    del citation
    spells = spells.join(patent[shared].add_prefix("citing_").join(patent.base), "citing_id", how="inner")
    spells["duration_days"] = (spells.pop("citing_grant_date") - spells.pop("cited_grant_date")).dt.days
    spells["is_self_citation"] = spells.pop("cited_assignee_id") == spells.pop("citing_assignee_id")
    spells["is_same_class"] = spells.cited_class == spells.citing_class
    spells = spells[spells.duration_days > 0].rename(columns={"category": "cited_category"})
    order = spells[["cited_id", "duration_days", "citing_id"]].sort_values(["duration_days", "citing_id"])
    spells["citation_rank"] = order.groupby("cited_id", sort=False).cumcount() + 1
    spells.to_parquet(folder / "peer.parquet", index=False, compression="zstd")


def check_agreement(folder: Path) -> None:
    with duckdb.connect() as con:
        con.execute("set enable_progress_bar = false")
        ours, theirs = (con.read_parquet(str(folder / f"{name}.parquet")) for name in ("ours", "peer"))
        digest = f"count(*), sum(hash({', '.join(f'{name}::varchar' for name in ours.columns)}))"
        found, expected = (spells.aggregate(digest).fetchall() for spells in (ours, theirs))
    if found != expected:
        raise SystemExit(f"The spells disagree: {found} against {expected}.")
    print(f"Both give the same {found[0][0]:,} spells.")


def main() -> None:
    import spillhouse

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warehouse = spillhouse.connect(folder / "nber.duckdb")
        warehouse.load("nber", *nber_files.write(folder), simulated=True, progress=False)
        for table in TABLES:
            warehouse.export(f"from {table}", folder / f"{table}.parquet")
        theirs = measure("-m", "benchmarks.spells", folder)
        ours = measure("-m", "spillhouse", "sql", QUERY, "--db", warehouse.path, "--out", folder / "ours.parquet")
        check_agreement(folder)
    print(f"pandas {theirs[0]:.1f} s, {theirs[1]:.2f} GB; Spillhouse {ours[0]:.1f} s, {ours[1]:.2f} GB.")
    print(
        f"{theirs[0] / ours[0]:.1f} times faster (the target is 2), in {ours[1] / theirs[1]:.2f} of the memory (0.5)."
    )


if __name__ == "__main__":
    peer(Path(sys.argv[1])) if sys.argv[1:] else main()
