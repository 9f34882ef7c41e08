"""What the dataset holds, and what has been run on it."""

import streamlit as st

from spillhouse._client import Warehouse
from warehouse import dictionary


def show(warehouse: Warehouse) -> None:
    tables = dictionary.with_role("data")
    counts = " union all ".join(f"select '{name}', count(*) from {name} having count(load_id) > 0" for name in tables)
    held = warehouse.query(counts).itertuples(index=False)
    rows = [{"Table": name, "Rows": count, "One row per": tables[name].grain} for name, count in held]
    if not rows:
        st.info(
            f"Nothing is loaded in dataset {warehouse.dataset}. Choose another at the left, or use `spillhouse load`."
        )
        return
    runs = warehouse.runs()
    runs = runs[runs.dataset == warehouse.dataset].sort_values("run_id", ascending=False)
    files = "select count(*) from meta.load join meta.load_file using (load_id) where is_current and dataset = ?"
    figures = {
        "Rows": sum(row["Rows"] for row in rows),
        "Source files": warehouse.query(files, [warehouse.dataset]).iloc[0, 0],
        "Runs": len(runs),
    }
    for column, (label, value) in zip(st.columns(3), figures.items(), strict=True):
        column.metric(label, f"{value:,}")
    st.subheader("Tables")
    st.dataframe(rows, hide_index=True, column_config={"Rows": st.column_config.NumberColumn(format="localized")})
    st.subheader("Runs")
    if runs.empty:
        st.write("None yet. Start one with `spillhouse run STUDY`.")
    else:
        state = [f"out of date: {changes}" if changes else "up to date" for changes in runs.changes]
        st.dataframe(
            {"Run": runs.run_id, "Study": runs.study, "Time (UTC)": runs.ran_at, "State": state}, hide_index=True
        )
