"""The Streamlit app. It only reads, and holds the warehouse no longer than a query takes."""

import os
from functools import partial

import streamlit as st

from spillhouse._client import connect
from spillhouse.pages import browse, dictionary, overview, query, results, sources
from warehouse.errors import SpillhouseError

PAGES = {
    "Overview": overview.show,
    "Results": results.show,
    "Data": browse.show,
    "SQL": query.show,
    "Sources": sources.show,
    "Dictionary": dictionary.show,
}


def main() -> None:
    st.set_page_config(page_title="Spillhouse", layout="wide")
    try:
        _navigate()
    except SpillhouseError as error:
        st.error(str(error))


def _navigate() -> None:
    by_recency = """
        select dataset, is_simulated from meta.dataset left join meta.load using (dataset)
        group by all order by max(load_id) filter (is_current) desc nulls last, dataset
    """
    datasets = dict(connect().query(by_recency).itertuples(index=False))
    first = os.environ.get("SPILLHOUSE_APP_DATASET")
    name = st.sidebar.selectbox(
        "Dataset",
        list(datasets),
        index=list(datasets).index(first) if first in datasets else 0,
        format_func=lambda name: f"{name} (simulated)" if datasets[name] else name,
        key="dataset",
    )
    warehouse = connect(dataset=name)
    st.sidebar.caption(f"Warehouse: `{warehouse.path.name}`")
    page = st.navigation(
        [st.Page(partial(show, warehouse), title=title, url_path=title.lower()) for title, show in PAGES.items()]
    )
    st.title(page.title)
    if datasets[name]:
        st.warning("Simulated data. Nothing in this dataset describes the real world.")
    page.run()
