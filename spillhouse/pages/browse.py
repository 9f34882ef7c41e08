"""Any table or view, with filters and a chart."""

from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from analysis.rendering.files import SIMULATED
from spillhouse._client import Warehouse
from spillhouse.pages.common import ROW_LIMIT, limited_query, plain, show_rows
from warehouse import dictionary
from warehouse.sql import quoted

_MOST_LINES = 30


def show(warehouse: Warehouse) -> None:
    query = """
        select distinct table_name from meta.load join meta.load_table using (load_id) where is_current and dataset = ?
    """
    loaded = set(warehouse.query(query, [warehouse.dataset]).table_name)
    relations = {name: entry for name, entry in dictionary.relations().items() if not entry.is_meta}
    names = sorted(relations, key=lambda name: (name not in loaded, relations[name].role != "view"))
    relation = relations[
        st.selectbox("Table or view", names, format_func=lambda n: f"{n} (view)" if relations[n].role == "view" else n)
    ]
    st.caption(plain(relation.comment))

    condition, parameters = _filters(relation)
    frame = limited_query(warehouse, f"select * from {relation.name} where {condition}", parameters)
    if frame.empty:
        st.info(
            "No rows. Either a filter excludes them all, or the data that this needs are not loaded in this dataset."
        )
        return
    frame = frame.sort_values(list(relation.key or frame.columns[:2]))
    if empty := [name for name in frame.columns if frame[name].isna().all()]:
        st.caption(plain(f"Hidden because they are empty here: {', '.join(empty)}."))
    frame = frame.drop(columns=empty)
    show_rows(frame, relation.name, relation)
    _chart(frame, relation)


def _filters(relation: dictionary.Relation) -> tuple[str, list[Any]]:
    columns = [
        c
        for c in relation.columns.values()
        if c.kind in ("country", "year", "patent", "sector")
        or (c.kind == "text" and c.name.endswith(("_id", "_region")))
    ]
    conditions, parameters = ["true"], []
    with st.container(horizontal=True):
        for column in columns[:6]:
            example = {"country": "USA, JPN", "year": "1980-1990"}.get(column.kind, "one or more, comma-separated")
            text = st.text_input(column.name, placeholder=example, key=f"{relation.name}.{column.name}").strip()
            first, _, last = (part.strip() for part in text.partition("-"))
            if text and column.kind != "year":
                conditions.append(f"list_contains(?, upper({quoted(column.name)}))")
                parameters.append([part.strip().upper() for part in text.split(",")])
            elif first.isdecimal() and (last or first).isdecimal():
                conditions.append(f"{quoted(column.name)} between {int(first)} and {int(last or first)}")
            elif text:
                st.error(f"Write {column.name} as a year or a range, such as 1980-1990.")
    return " and ".join(conditions), parameters


def _chart(frame: pd.DataFrame, relation: dictionary.Relation) -> None:
    """A line over the years for each country or pair of countries."""
    kinds = {name: relation.columns[name].kind for name in frame.columns}
    series = [
        name
        for name in kinds
        if kinds[name] in ("country", "sector") or (name in relation.key and kinds[name] == "text")
    ]
    values = [name for name in kinds if kinds[name] == "number"]
    if "year" not in kinds or not series or not values:
        return
    value = relation.columns[st.selectbox("Chart", values)]
    points = frame.assign(series=frame[series].astype(str).agg(" / ".join, axis=1))[
        ["series", "year", value.name]
    ].dropna()
    if len(frame) > ROW_LIMIT or points.series.nunique() > _MOST_LINES:
        st.caption(f"Filter to at most {_MOST_LINES} series to see the chart.")
        return
    chart = alt.Chart(points, title=SIMULATED if frame.attrs["is_simulated"] else "").mark_line(point={"size": 12})
    st.altair_chart(
        chart.encode(
            x=alt.X("year:Q", title=None, axis={"format": "d"}, scale={"zero": False, "nice": False}),
            y=alt.Y(f"{value.name}:Q", title=value.unit, scale={"zero": False}),
            color=alt.Color("series:N", title=" / ".join(series), scale={"scheme": "tableau20"}, legend={"columns": 2}),
            tooltip=["series:N", "year:O", f"{value.name}:Q"],
        ).properties(height=420)
    )
