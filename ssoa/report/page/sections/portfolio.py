"""The best ways to split each item among its suppliers, as a surface with a sustainability floor to move."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Json, Section, Select, Surface, Table, Text, Views
from ssoa.report.page.tables import cross_table, evenly_spaced, ranked
from ssoa.report.wording import alternatives, phrases
from ssoa.report.wording.findings import most_steadied
from ssoa.report.wording.grid import Grid, Row, first_rows, grid
from ssoa.store.run import Run

MOST_ITEMS = 30
MOST_CORNERS = 12_000
"""Of all items together. An item with more than its part is drawn as an even sample of its corners."""

_TABLES = ("shares", "regions", "picks", "covariance", "floor_extremes", "floor_prices")
_PICKS = {"preferences": "At your preferences", "nearest": "Nearest your wish"}
_EXPLANATION = (
    "Service is the share of deliveries that are right. Swing is how much it varies between periods (its standard "
    "deviation); suppliers that seldom fail together make it smaller. Score is for sustainability."
)


def section(run: Run) -> Section:
    steadied = most_steadied(run)
    everything = ranked(run["portfolios"], "item", pl.len())
    everything.sort(key=lambda item: not steadied or item != steadied["item"])
    items = sorted(everything[:MOST_ITEMS])
    rows = {name: _by_item(run[f"portfolio_{name}"], items) for name in _TABLES}
    portfolios = _by_item(run["portfolios"], items)
    select = Select("split-item", "Item", dict(enumerate(items)), items.index(everything[0]))
    views = {
        at: list(_view(portfolios[item], {name: rows[name][item] for name in _TABLES}, MOST_CORNERS // len(items)))
        for at, item in enumerate(items)
    }
    cut = Text(first_rows(len(items), len(everything), "portfolios", "most varied"), "note")
    blocks = [select, Views(select, views), cut]
    return Section("Splits", "How to split an item among suppliers", _EXPLANATION, blocks)


def _by_item(table: pl.DataFrame, items: list[str]) -> dict[str, list[Any]]:
    return table.filter(pl.col("item").is_in(items)).rows_by_key("item", named=True, include_key=True)


def _view(portfolios: list[Row], rows: Mapping[str, list[Row]], most_corners: int) -> Iterator[Block]:
    numbered = {row["portfolio"]: row for row in portfolios}
    picked = [(_PICKS[pick["pick"]], numbered[pick["portfolio"]]) for pick in rows["picks"]]
    named = [*alternatives.extremes_of(portfolios), *picked]
    shares: dict[int, dict[str, float]] = {number: {} for number in numbered}
    for row in rows["shares"]:
        shares[row["portfolio"]][row["supplier"]] = row["share"]
    yield Table("", alternatives.splits_grid(named))
    levels, floors = _floors(rows["floor_extremes"], rows["floor_prices"])
    if len(numbered) > 1 and portfolios[0]["risk"] is not None and portfolios[0]["service"] is not None:
        corners = evenly_spaced(list(numbered.values()), most_corners, lambda row: row["label"] is not None)
        regions = _regions(
            corners, shares, rows["regions"] if len(corners) == len(numbered) else [], rows["covariance"]
        )
        yield Surface(_figure(corners), regions | {"floors": levels}, floors)
        yield Text(first_rows(len(corners), len(numbered), "portfolios", "evenly spaced"), "note")
    else:
        yield floors
    values = {(supplier, name): share for name, row in named for supplier, share in shares[row["portfolio"]].items()}
    yield cross_table(
        "Each supplier's share",
        "",
        sorted({supplier for supplier, _ in values}),
        {name: name for name, _ in named},
        values,
        text=phrases.percent,
        source="portfolio_shares",
    )


def _floors(extremes: list[Row], prices: list[Row]) -> tuple[list[float | None], Table]:
    best = {(row["floor"], row["label"]): row for row in extremes}
    extra = {row["floor"]: row["extra_cost_rate"] for row in prices}
    levels = sorted({floor for floor, _ in best}, key=lambda floor: -math.inf if floor is None else floor)
    rows = [
        [
            "No floor" if floor is None else phrases.score(floor),
            phrases.price(best.get((floor, "min_cost"), {}).get("cost")),
            phrases.percent(best.get((floor, "max_service"), {}).get("service")),
            alternatives.swing(best.get((floor, "min_risk"), {}).get("risk")),
            phrases.percent(extra.get(floor), signed=True),
        ]
        for floor in levels
    ]
    headings = ["Floor", "Lowest price", "Best service", "Least swing", "Like for like"]
    note = "Like for like: the mean rise in price over a split with no floor, as steady and with as good a service."
    table = grid(headings, rows, note=note if extra else "") if len(rows) > 1 else Grid(headings, [])
    return levels, Table("What a sustainability floor costs", table, marked=0)


def _regions(
    corners: list[Row], shares: dict[int, dict[str, float]], regions: list[Row], covariance: list[Row]
) -> Json:
    """What the page needs to work out the price, service, score and swing of any mix of a region's corners."""
    suppliers = sorted({supplier for split in shares.values() for supplier in split})
    place = {corner["portfolio"]: at for at, corner in enumerate(corners)}
    members: dict[int, list[int]] = {}
    for row in regions:
        members.setdefault(row["region"], []).append(place[row["portfolio"]])
    pairs = {frozenset((row["supplier"], row["other"])): row["covariance"] for row in covariance}
    return {
        "suppliers": list(map(charts.safe, suppliers)),
        "corners": [
            [
                *(_short(corner[name] or 0) for name in ("cost", "service", "sustainability")),
                *(_short(shares[corner["portfolio"]].get(supplier, 0)) for supplier in suppliers),
            ]
            for corner in corners
        ],
        "members": list(members.values()),
        "covariance": [[pairs.get(frozenset((one, other)), 0) for other in suppliers] for one in suppliers],
    }


def _short(value: float) -> float:
    return float(f"{value:.7g}") or 0


def _figure(corners: list[Row]) -> Json:
    scores = [corner["sustainability"] for corner in corners if corner["sustainability"] is not None]
    colours = {
        "colorscale": "Cividis",
        "cmin": min(scores, default=0),
        "cmax": max(scores, default=1),
        "showscale": bool(scores),
        "colorbar": {"title": {"text": "Score", "font": charts.FONT}, "thickness": 10, "len": 0.7, "outlinewidth": 0},
    }
    traces: list[Json] = [
        {
            "type": "mesh3d",
            "coloraxis": "coloraxis",
            "hoverinfo": "skip",
            "lighting": {"ambient": 1, "diffuse": 0, "specular": 0},
        },
        {"type": "scatter3d", "mode": "lines", "hoverinfo": "skip", "line": {"width": 8, "coloraxis": "coloraxis"}},
        {"type": "scatter3d", "mode": "markers", "hoverinfo": "text", "marker": {"size": 3, "coloraxis": "coloraxis"}},
    ]
    scene = {
        "xaxis": _axis("Price", [corner["cost"] for corner in corners], ",~g"),
        "yaxis": _axis("Service", [corner["service"] for corner in corners], ".1~%"),
        "zaxis": _axis("Swing", [math.sqrt(max(corner["risk"], 0)) for corner in corners], ".1~%"),
        "aspectmode": "cube",
        "camera": {"eye": {"x": 1.7, "y": -1.6, "z": 0.6}, "center": {"x": 0, "y": 0, "z": -0.15}},
    }
    return charts.figure(traces, 440, scene=scene, coloraxis=colours, showlegend=False, uirevision="kept")


def _axis(title: str, values: list[float], form: str) -> Json:
    """With a fixed range, so that the surface shrinks in place as the floor rises."""
    margin = 0.05 * ((max(values) - min(values)) or max(values) or 1)
    limits = [min(values) - margin, max(values) + margin]
    return {
        "title": {"text": title, "font": charts.FONT},
        "range": limits,
        "tickformat": form,
        "nticks": 5,
        "tickfont": {"size": 11},
    }
