"""The paper's Figures 1 to 5, and the estimators side by side."""

import altair as alt
import pandas as pd

from analysis.estimators.least_squares import partial_out, with_constant
from analysis.estimators.result import Result
from analysis.rendering.figure import COLOURS, Figure
from analysis.studies.rd_spillovers.models import TITLES
from analysis.studies.rd_spillovers.options import LABELS, Options
from analysis.studies.study import Model

G7 = ("USA", "JPN", "DEU", "FRA", "ITA", "GBR", "CAN")


def all_figures(panel: pd.DataFrame, fits: dict[str, Model], options: Options) -> list[Figure]:
    complete = panel.dropna(subset=["ln_tfp", *options.x])
    present = list(complete.country.unique())
    countries = [c for c in options.figure_countries or G7 if c in present] or present[:7]
    shown = complete[complete.country.isin(countries)]
    sf = "sf_lp" if options.foreign == "ln_sf_lp" else "sf"
    axes = {"tfp": "Total factor productivity", "sd": "Domestic R&D stock", sf: "Foreign R&D stock"}
    path = (
        f"Each line is a country's path over {shown.year.min()}-{shown.year.max()}, from the ring to the dot."
    )
    scatterplots = [
        ("TFP against domestic R&D", "sd", "tfp"),
        ("TFP against foreign R&D", sf, "tfp"),
        ("Foreign against domestic R&D", "sd", sf),
    ]
    figures = [
        Figure.of(
            f"figure_{n}",
            f"Figure {n}. {title}",
            _paths(shown.assign(x=shown[x], y=shown[y]), axes[x], axes[y], countries),
            path,
        )
        for n, (title, x, y) in enumerate(scatterplots, start=1)
    ]
    for n, side, added, held in (
        (4, "foreign", options.foreign, "ln_sd"),
        (5, "domestic", "ln_sd", options.foreign),
    ):
        net = f", net of {LABELS[held]}"
        chart = _paths(added_variable(shown, added, held), LABELS[added] + net, "ln TFP" + net, countries)
        caption = f"Residuals of each country's own regressions on {LABELS[held]}. {path}"
        figures.append(
            Figure.of(f"figure_{n}", f"Figure {n}. Added-variable plot for {side} R&D", chart, caption)
        )
    return [*figures, _coefficients(fits, options)]


def added_variable(panel: pd.DataFrame, added: str, held: str) -> pd.DataFrame:
    """x and y are `added` and ln TFP, net of a constant and `held` within each country."""
    parts = []
    for _, rows in panel.groupby("country"):
        net, _ = partial_out(rows[[added, "ln_tfp"]].to_numpy(), with_constant(rows[[held]].to_numpy()))
        parts.append(rows.assign(x=net[:, 0], y=net[:, 1]))
    return pd.concat(parts)


def _paths(points: pd.DataFrame, x_title: str, y_title: str, countries: list[str]) -> alt.LayerChart:
    years = points.groupby("country").year
    points = points[["country", "year", "x", "y"]].assign(
        is_first=points.year == years.transform("min"), is_last=points.year == years.transform("max")
    )
    palette = {"range": COLOURS} if len(countries) <= len(COLOURS) else {"scheme": "tableau20"}
    base = alt.Chart(points, width=520, height=360).encode(
        x=alt.X("x:Q", title=x_title, scale={"zero": False}, axis={"tickCount": 8}),
        y=alt.Y("y:Q", title=y_title, scale={"zero": False}, axis={"tickCount": 8}),
        color=alt.Color(
            "country:N",
            title=None,
            scale={"domain": countries, **palette},
            legend={"symbolType": "stroke", "symbolStrokeWidth": 3},
        ),
        tooltip=["country:N", "year:O"],
    )
    return alt.layer(
        base.mark_line(strokeWidth=1.5, strokeJoin="round").encode(order="year:O"),
        base.transform_filter("datum.is_first").mark_point(size=45, fill="white", opacity=1),
        base.transform_filter("datum.is_last").mark_circle(size=60, opacity=1),
    )


def _coefficients(fits: dict[str, Model], options: Options) -> Figure:
    rows = [
        {"model": f"{title} ({fit.covariance_kind.split(',')[0]})", "term": LABELS[term], **values}
        for key, title in list(TITLES.items())[2:]
        if isinstance(fit := fits[key], Result)
        for term, values in fit.tidy()
        .loc[options.x, ["estimate", "conf_low", "conf_high"]]
        .to_dict("index")
        .items()
    ]
    base = alt.Chart(width=210, height=200).encode(
        y=alt.Y("model:N", title=None, sort=None, axis={"labelLimit": 260})
    )
    layers = alt.layer(
        alt.Chart().mark_rule(color="#888888").encode(x=alt.datum(0)),
        base.mark_rule(color=COLOURS[0], strokeWidth=1.5).encode(
            x=alt.X("conf_low:Q", title="Coefficient"), x2="conf_high:Q"
        ),
        base.mark_circle(color=COLOURS[0], size=60, opacity=1).encode(x="estimate:Q"),
        data=pd.DataFrame(rows, columns=["model", "term", "estimate", "conf_low", "conf_high"]),
    )
    chart = layers.facet(column=alt.Column("term:N", title=None, sort=[LABELS[term] for term in options.x]))
    caption = "Estimates with 95% intervals; the kind of standard error is in parentheses. This figure is not in the paper."
    return Figure.of(
        "coefficients", "The estimators side by side", chart.resolve_scale(x="independent"), caption
    )
