"""Figures as the plain JSON of plotly.js. Plotly's Python classes take longer to import than a cached run may."""

from collections.abc import Sequence
from html import escape
from typing import Any

from ssoa.report.page.blocks import Json
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Row

# Blue and orange from Okabe and Ito's palette, which readers with any kind of colour blindness tell apart.
BLUE, ORANGE, SKY = "#0072b2", "#d55e00", "#56b4e9"
INK, MUTED, RULE = "#1b2733", "#5b6875", "#e3e7eb"
FONT = {"family": '-apple-system, "Segoe UI", Inter, Roboto, Arial, sans-serif', "size": 13, "color": INK}
_BAND, _UNSEEN = "rgba(0, 114, 178, 0.12)", "rgba(0, 0, 0, 0)"

Nodes = Sequence[tuple[str, str]]
"""Each one's label and colour."""
Links = Sequence[tuple[int, int, float, str]]
"""The places of each one's source and target among the nodes, its width, and what hovering says."""


def safe(text: str) -> str:
    """Plotly reads tags in any text that it draws."""
    return escape(text, quote=False)


def axis(title: str, **options: Any) -> Json:
    return {
        "title": {"text": title, "standoff": 10, "font": FONT | {"color": MUTED}},
        "gridcolor": RULE,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        "exponentformat": "none",
        "separatethousands": True,
        **options,
    }


def figure(traces: Sequence[Json], height: int = 340, **layout: Any) -> Json:
    return {
        "data": list(traces),
        "layout": {
            "height": height,
            "font": FONT,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": FONT, "align": "left"},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
            **layout,
        },
    }


def trade_off(options: Sequence[Row], noun: str, measures: Sequence[str], shown: Row | None = None) -> Json:
    """Plans or designs on their first two measures, coloured by the third. `noun` is the column that numbers them."""
    across, up, *others = measures

    def points(rows: Sequence[Row], name: str, marker: Json) -> Json:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [row[across] for row in rows],
            "y": [row[up] for row in rows],
            "customdata": [row[noun] for row in rows],
            "hovertext": [_hover(row, noun, measures) for row in rows],
            "hoverinfo": "text",
            "marker": marker,
        }

    rest = sorted((row for row in options if not row["recommended"]), key=lambda row: (row[across], row[up]))
    chosen = [row for row in options if row["recommended"]]
    dots: Json = {"size": 10, "color": BLUE}
    if others:
        bar = {"title": {"text": phrases.heading(others[0]), "font": FONT}, "thickness": 10, "outlinewidth": 0}
        third = [row[others[0]] for row in options]
        dots |= {"color": [row[others[0]] for row in rest], "cmin": min(third), "cmax": max(third)}
        dots |= {
            "colorscale": "Cividis",
            "colorbar": bar | {"exponentformat": "none"},
            "line": {"width": 1, "color": MUTED},
        }
    ring = points([shown] if shown else chosen, "Shown", {"size": 24, "symbol": "circle-open", "color": INK}) | {
        "hoverinfo": "skip"
    }
    traces = [
        points(rest, f"Other {noun}s", dots),
        points(chosen, "Recommended", {"size": 14, "symbol": "diamond", "color": ORANGE}),
        ring | {"showlegend": False},
    ]
    return figure(traces, 380, xaxis=axis(_with_direction(across)), yaxis=axis(_with_direction(up)))


def _hover(row: Row, noun: str, measures: Sequence[str]) -> str:
    lines = (f"{phrases.heading(name)}: {phrases.amount(name, row[name])}" for name in measures)
    return "<br>".join([f"<b>{noun.capitalize()} {row[noun]}</b>", *lines])


def _with_direction(name: str) -> str:
    return f"{phrases.heading(name)} ({'higher' if name in phrases.MAXIMISED else 'lower'} is better)"


def with_unseen_end(nodes: Nodes, links: Links) -> tuple[Nodes, Links]:
    """Plotly puts the last column's labels on its left, where they meet others. So all ends lead to one more node."""
    ends = sorted(set(range(len(nodes))) - {link[0] for link in links})
    return [*nodes, ("", _UNSEEN)], [*links, *((end, len(nodes), 1e-6, "") for end in ends)]


def flow_diagram(nodes: Nodes, links: Links, height: int) -> Json:
    hover = {"hovertemplate": "%{customdata}<extra></extra>"}
    labels = [safe(label) for label, _ in nodes]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "textfont": FONT | {"shadow": "none"},
        "node": hover
        | {
            "label": labels,
            "customdata": labels,
            "color": [colour for _, colour in nodes],
            "thickness": 12,
            "pad": 14,
            "line": {"width": 0},
        },
        "link": hover
        | {
            "source": [link[0] for link in links],
            "target": [link[1] for link in links],
            "value": [link[2] for link in links],
            "customdata": [safe(link[3]) for link in links],
            "color": [_UNSEEN if nodes[link[1]][1] == _UNSEEN else _BAND for link in links],
        },
    }
    return figure([trace], height)
