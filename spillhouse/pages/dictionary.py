"""The data dictionary, with the SQL behind each view."""

import streamlit as st

from spillhouse._client import Warehouse
from spillhouse.pages.common import plain
from warehouse import dictionary, schema


def show(warehouse: Warehouse) -> None:
    word = st.text_input("Search names and descriptions").strip().lower()
    found = [
        entry
        for entry in dictionary.relations().values()
        if word
        in " ".join([entry.name, entry.comment, *(f"{c.name} {c.comment}" for c in entry.columns.values())]).lower()
    ]
    if not found:
        st.info("Nothing matches.")
    for entry in found:
        with st.expander(f"`{entry.name}`: one row per {plain(entry.grain)}", expanded=len(found) == 1):
            st.markdown(plain(entry.about))
            st.table(
                [{key: plain(text) for key, text in row.items()} for row in dictionary.listing(entry.name)],
                border="horizontal",
            )
            if entry.role == "view":
                st.code(schema.view_sql(entry.name), language="sql")
