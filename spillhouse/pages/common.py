"""What several pages show alike."""

import re
import threading
from collections.abc import Sequence
from typing import Any

import duckdb
import pandas as pd
import streamlit as st

from spillhouse import _queries
from spillhouse._client import Warehouse
from warehouse import dictionary
from warehouse.connection import Location, reading
from warehouse.errors import SpillhouseError

ROW_LIMIT, SECONDS = 10_000, 60.0


def plain(text: str) -> str:
    """Text that Markdown will show as it is."""
    return re.sub(r"([\\`*_\[\]<>$~#|])", r"\\\1", text)


def limited_query(warehouse: Warehouse, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
    """At most ROW_LIMIT + 1 rows, within SECONDS, and with no access to other files."""
    with reading(Location(warehouse.path, warehouse.dataset)) as con, _queries.explained():
        is_simulated = _queries.reads_simulated(con, warehouse.dataset, sql)
        con.execute("set enable_external_access = false; set lock_configuration = true")
        if [statement.type for statement in con.extract_statements(sql)] != [duckdb.StatementType.SELECT]:
            raise SpillhouseError(
                "The app runs one query at a time and only reads. For changes use `spillhouse sql --write`."
            )
        timer = threading.Timer(SECONDS, con.interrupt)
        timer.start()
        try:
            frame = con.sql(sql, params=list(parameters) or None).limit(ROW_LIMIT + 1).df()
        except duckdb.InterruptException:
            raise SpillhouseError(
                f"The query was stopped after {SECONDS:g} seconds. `spillhouse sql` has no limit."
            ) from None
        finally:
            timer.cancel()
    frame.attrs["is_simulated"] = is_simulated
    return frame


def show_rows(frame: pd.DataFrame, name: str, relation: dictionary.Relation | None = None) -> None:
    """A grid whose headings explain themselves, and a button to download it."""
    shown = frame.head(ROW_LIMIT)
    columns = relation.columns if relation else {}
    st.dataframe(
        shown,
        hide_index=True,
        column_config={key: st.column_config.Column(help=c.comment) for key, c in columns.items()},
    )
    if len(frame) > ROW_LIMIT:
        st.caption(
            f"Only the first {ROW_LIMIT:,} rows are shown and downloaded. `spillhouse sql --out FILE` writes all."
        )
    else:
        st.caption(f"{len(frame):,} rows.")
    ending = "_simulated" if frame.attrs.get("is_simulated") else ""
    st.download_button("Download CSV", lambda: shown.to_csv(index=False), f"{name}{ending}.csv", on_click="ignore")
