"""A run's tables, figures, estimates and sources."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from analysis.rendering import figure, markup
from analysis.studies.run import TABLE_SUFFIXES
from spillhouse._client import Warehouse
from spillhouse.pages.common import plain, show_rows


def show(warehouse: Warehouse) -> None:
    listed = warehouse.query(
        "select run_id, study, ran_at from meta.run where dataset = ? order by 1 desc", [warehouse.dataset]
    )
    if listed.empty:
        st.info("No study has been run on this dataset. Start one with `spillhouse run STUDY`.")
        return
    labels = {
        row.run_id: f"{row.study}, run {row.run_id}, {row.ran_at:%Y-%m-%d %H:%M} UTC" for row in listed.itertuples()
    }
    run = warehouse.get_run(st.selectbox("Run", list(labels), format_func=labels.__getitem__))
    st.subheader(plain(run.title))
    if run.changes:
        st.error(plain(run.warnings[-1]))
    st.markdown("\n".join(f"- {plain(note)}" for note in run.notes))
    tables, figures, estimates, sources = st.tabs(["Tables", "Figures", "Estimates", "Sources"])
    with tables:
        for table in run.tables.values():
            st.html(markup.STYLE + markup.html(table))
            _downloads(table.name, table.render, TABLE_SUFFIXES)
    with figures:
        for drawing in run.figures.values():
            st.image(_svg(dict(drawing.spec)), width="content")
            _downloads(drawing.name, drawing.render, figure.SUFFIXES)
    with estimates:
        frame = run.estimates
        frame.attrs["is_simulated"] = run.is_simulated
        show_rows(frame, "estimates")
        if run.failures:
            st.dataframe({"Missing model": list(run.failures), "Reason": list(run.failures.values())}, hide_index=True)
    with sources:
        st.html(markup.STYLE + markup.html(run.provenance()))


@st.cache_data(max_entries=100, show_spinner="Drawing")
def _svg(spec: dict) -> str:
    return figure.Figure("", "", spec).render(".svg").decode()


def _downloads(name: str, render: Callable[[str], bytes], suffixes: Sequence[str]) -> None:
    with st.container(horizontal=True):
        for suffix in suffixes:
            file = name + suffix
            st.download_button(
                suffix,
                partial(render, suffix),
                file,
                key=file,
                type="tertiary",
                icon=":material/download:",
                on_click="ignore",
            )
