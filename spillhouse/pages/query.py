"""A box for SQL."""

import streamlit as st

from spillhouse._client import Warehouse
from spillhouse.pages.common import ROW_LIMIT, SECONDS, limited_query, show_rows
from warehouse.errors import SpillhouseError


def show(warehouse: Warehouse) -> None:
    example = (
        "select study, model, term, estimate, std_error\nfrom meta.latest_estimate\nwhere dataset = "
        f"'{warehouse.dataset}'"
    )
    with st.form("query"):
        sql = st.text_area(f"Read-only, up to {ROW_LIMIT:,} rows and {SECONDS:g} seconds", example, height=160)
        st.form_submit_button("Run", type="primary")
    try:
        frame = limited_query(warehouse, sql)
    except SpillhouseError as error:
        st.error("The query did not run.")
        st.code(str(error), language=None, wrap_lines=True)
        return
    if frame.attrs["is_simulated"] and not warehouse.datasets()[warehouse.dataset]:
        st.warning("This query reads simulated data.")
    show_rows(frame, "query")
