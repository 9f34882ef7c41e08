"""Each load: its files and their hashes, what it wrote, and what it set aside."""

import streamlit as st

from spillhouse._client import Warehouse
from spillhouse.pages.common import limited_query, show_rows
from warehouse import dictionary


def show(warehouse: Warehouse) -> None:
    query = """
        select load_id, source, request, rows_read, rows_kept, rows_set_aside, is_current, loaded_at
        from meta.load where dataset = ? order by is_current desc, load_id
    """
    loads = warehouse.query(query, [warehouse.dataset])
    if loads.empty:
        st.info("Nothing has been loaded in this dataset.")
        return
    st.dataframe(loads, hide_index=True)
    labels = {row.load_id: f"{row.load_id}: {row.source}" for row in loads.itertuples()}
    load_id = st.selectbox("Load", list(labels), format_func=labels.__getitem__)
    for title, table in {
        "Files": "load_file",
        "Written": "load_table",
        "Notes": "load_note",
        "Set aside": "set_aside",
    }.items():
        rows = limited_query(warehouse, f"select * exclude (load_id) from meta.{table} where load_id = ?", [load_id])
        if not rows.empty:
            st.subheader(title)
            if table == "set_aside":
                show_rows(rows, table, dictionary.relation("meta.set_aside"))
            else:
                st.dataframe(rows, hide_index=True)
