"""Commands that run studies and show their results."""

import os
import socket
import sys
from pathlib import Path
from typing import Annotated

import typer

import spillhouse
from analysis.studies import STUDIES
from spillhouse.cli.common import Dataset, Db, help_list, pairs, warn
from warehouse.errors import SpillhouseError

STUDY_LIST = help_list("Studies (`spillhouse describe STUDY` lists the options)", STUDIES)


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the simulated files and the results go.")] = Path(
        "output/demo"
    ),
    db: Db = None,
    dataset: Dataset = "demo",
) -> None:
    """Simulate a world, load it, run every study and write the report."""
    from spillhouse.demo import write_world

    warn(f"Writing a simulated world to {out / 'data'}. None of its numbers is real.")
    spillhouse.build(write_world(out), out=out, db=db, dataset=dataset, log=print)
    named = f" --db {db}" if db else ""
    print(f"\nNext: open {out / 'report.html'}, browse with `spillhouse app{named}`, or try")
    print(f'  spillhouse sql "select * from rd_panel limit 5" --dataset {dataset}{named}')


def build(
    project: Annotated[Path, typer.Argument(metavar="PROJECT.toml", help="The project file.")],
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where its paths start. Default: its own folder.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where results go. Default: output/PROJECT.")] = None,
    db: Db = None,
    dataset: Annotated[str | None, typer.Option(metavar="NAME", help="In place of the file's default dataset.")] = None,
) -> None:
    """Do the loads and runs of a project file that are out of date."""
    spillhouse.build(project, data=data, out=out, db=db, dataset=dataset, log=print)


def run(
    study: Annotated[str, typer.Argument(help="One of the studies below.")],
    set_: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option of the study.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the tables and figures here.")] = None,
    db: Db = None,
    dataset: Dataset = "main",
) -> None:
    """Run a study on a dataset, store it and print its tables."""
    from analysis.studies.study import execute
    from warehouse.connection import Location

    run_id = execute(Location.of(db, dataset), study, pairs("--set", set_ or []))
    result = spillhouse.connect(db, dataset).get_run(run_id)
    if out:
        result.save(out)
    print(result)
    warn(f"Stored as run {run_id}." + (f" Wrote its tables and figures to {out}." if out else ""))


def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="An .html or .docx file.")] = Path("report.html"),
    run_ids: Annotated[
        list[int] | None, typer.Option("--run", metavar="N", help="A run to show. Default: each study's latest.")
    ] = None,
    db: Db = None,
    dataset: Annotated[str | None, typer.Option(metavar="NAME", help="Only this dataset.")] = None,
) -> None:
    """Write stored runs, with their sources, as one document."""
    from analysis.rendering.report import write_report

    warehouse = spillhouse.connect(db, dataset or "main")
    latest = "select run_id from meta.run_status where is_latest and dataset = coalesce(?, dataset) order by 1"
    runs = [warehouse.get_run(number) for number in run_ids or warehouse.query(latest, [dataset]).run_id.tolist()]
    if not runs:
        raise SpillhouseError("There is no run to report. Use `spillhouse run`, `build` or `demo` first.")
    write_report(runs, out)
    for stale in filter(lambda shown: shown.changes, runs):
        warn(f"Run {stale.run_id} is out of date: {'; '.join(stale.changes)}.")
    print(f"Wrote {out}.")


def browse(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on this computer.")] = 8501,
    db: Db = None,
    dataset: Annotated[str | None, typer.Option(metavar="NAME", help="The dataset shown first.")] = None,
) -> None:
    """Browse the data and the results."""
    from streamlit.web import cli

    warehouse = spillhouse.connect(db, dataset or "main")
    warehouse.settings()  # a missing or unusable warehouse is reported here, not in the browser
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError as error:
            raise SpillhouseError(
                f"Port {port} cannot be used ({error.strerror}). Choose another with --port."
            ) from None
    os.environ |= {"SPILLHOUSE_DB": str(warehouse.path), "SPILLHOUSE_APP_DATASET": dataset or ""}
    options = {
        "server.port": port,
        "server.address": "127.0.0.1",
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "viewer",
        "theme.primaryColor": "#0072B2",
    }
    entry = Path(spillhouse.__file__).parent / "pages" / "entry" / "serve.py"
    sys.argv = ["streamlit", "run", str(entry), *(f"--{name}={value}" for name, value in options.items())]
    cli.main()
