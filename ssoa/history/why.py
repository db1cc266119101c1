"""Why a supplier gets an item's orders, or does not, down to the input rows."""

import polars as pl

from ssoa import periods
from ssoa.dictionary import INPUTS
from ssoa.dictionary.sites import routes
from ssoa.history.names import code_of, known_name, known_supplier
from ssoa.history.past_run import Passage, PastRun, cell, lines_of
from ssoa.history.standing import mean_terms, ranks, yardsticks
from ssoa.history.why_limits import binding_limits
from ssoa.history.why_score import score_passage
from ssoa.history.why_terms import landed_passage, terms_of_item
from ssoa.report.wording import phrases
from ssoa.report.wording.findings import transfers_made
from ssoa.report.wording.grid import Grid, grid
from ssoa.report.wording.value import worth_of_score
from ssoa.wording import listed


def explain_award(run: PastRun, supplier: str, item: str) -> list[Passage]:
    offers, supplier, item = run.input("offers"), known_supplier(run, supplier), code_of(run, "item", item)
    item = known_name(item, "item", offers["item"], run.input("items")["item"], run["demand_forecast"]["item"])
    own = offers.filter(supplier=supplier, item=item)
    title = f"{supplier} and {item} in {run.label}"
    if own.is_empty() and run["orders"].filter(supplier=supplier, item=item).is_empty():
        rivals = offers.filter(item=item)
        others = f"Those who do: {listed(sorted(set(rivals['supplier'])), 8)} ({lines_of(rivals)})."
        return [
            Passage(
                title, [f"No award: {supplier} does not offer {item}.", others if rivals.height else "Nobody does."]
            )
        ]
    passages = [
        Passage(title, [*_verdict(run, supplier, item), *_other_analyses(run, supplier, item)]),
        Passage("The offer", _offer(run, own, supplier, item)),
        Passage("Beside the other offers", [*_rivals(run, item), *_carriage(run, item)]),
        landed_passage(run, item),
        terms_of_item(run, item),
        score_passage(run, supplier, own),
        Passage("Limits that bind", binding_limits(run, supplier, item)),
    ]
    return [passage for passage in passages if passage.content]


def _verdict(run: PastRun, supplier: str, item: str) -> list[str]:
    if run["plans"].is_empty():
        return ["This run planned no orders."]
    if run["valid_offers"].height and not any(
        run[t].filter(supplier=supplier, item=item).height for t in ("valid_offers", "orders")
    ):
        return ["No award: its offer is not valid in any period of the plan."]
    orders = run["orders"].filter(item=item)
    own = orders.filter(supplier=supplier)
    terms = run["offer_terms"].filter(supplier=supplier, item=item)
    if own.height:
        units = float(own["quantity"].sum())
        share = phrases.percent(units / float(orders["quantity"].sum()))
        spend = phrases.money(float(own["spend"].sum()))
        lines = [f"Awarded {phrases.counted(units, 'unit')}, {share} of the item, for {spend}, in {_periods(own)}."]
        lines += _by_site(run, supplier, item)
        if committed := float(own["committed"].sum()):
            lines.append(f"{phrases.number(committed)} of them were open or frozen orders already.")
    else:
        lines = ["No award." if orders.height else f"No award: the plan orders no {item} from anyone."]
    for (why,), barred in terms.drop_nulls("barred").group_by("barred", maintain_order=True):
        lines.append(f"Barred in {_periods(barred)}: {why}")
    if orders.height and terms["barred"].null_count():
        lines += [*_standing(run, supplier, item), *_transfers(run, supplier, item), *_other_plans(run, supplier, item)]
    return lines


def _by_site(run: PastRun, supplier: str, item: str) -> list[str]:
    shipped = run["site_orders"].filter(supplier=supplier, item=item).drop_nulls("site")
    totals = shipped.group_by("site").agg(pl.sum("quantity", "freight")).sort("site")
    return [
        f"{site} gets {phrases.number(units)}"
        + (f", at a freight of {phrases.price(cost / units)} a unit." if cost else ".")
        for site, units, cost in totals.iter_rows()
    ]


def _standing(run: PastRun, supplier: str, item: str) -> list[str]:
    measures = yardsticks(run)
    offers = ranks(mean_terms(run).filter("usable", item=item), measures)
    own = offers.filter(supplier=supplier).row(0, named=True)
    if offers.height == 1:
        return ["Its offer is the only one that can be ordered from."]
    places = [f"{own[f'rank_{name}']} on {label}" for name, label in measures.items() if own[f"rank_{name}"]]
    standing = f"Among {offers.height} usable offers it ranks {listed(places, 8)}. " if places else ""
    if own["net"] is not None:
        summary = run["allocation_summary"].row(0, named=True)
        return [f"{standing}Here {worth_of_score(summary, run.settings['allocation']['score_premium'])}."]
    objectives = run["allocation_objectives"].sort("position").select("objective", "weight").rows()
    weights = listed([f"{phrases.measure(name)} {weight:.0%}" for name, weight in objectives], 6)
    return [f"{standing}The plan weighs {weights}."]


def _transfers(run: PastRun, supplier: str, item: str) -> list[str]:
    moves = transfers_made(run["plans"], run["transfers"]).filter(item=item)
    ways = (("from_supplier", "away from it to safer suppliers"), ("to_supplier", "to it from riskier suppliers"))
    moved = [(float(moves.filter(pl.col(column) == supplier)["quantity"].sum()), way) for column, way in ways]
    return [f"The risk transfer moved {phrases.counted(units, 'unit')} {way}." for units, way in moved if units]


def _other_plans(run: PastRun, supplier: str, item: str) -> list[str]:
    """Whether the award is a matter of the weights, or the same along the whole trade-off."""
    units = run["plan_orders"].filter(supplier=supplier, item=item).group_by("plan").agg(pl.col("quantity").sum())
    plans = (
        run["plans"]
        .join(units, on="plan", how="left")
        .with_columns(pl.col("quantity").fill_null(0))
        .sort("cost", "plan")
    )
    if plans["quantity"].n_unique() == 1:
        traded = [phrases.measure(name) for name in run["allocation_objectives"].sort("position")["objective"]]
        return [f"That is the same all along the trade-off between {listed(traded, 6)}."] if len(traded) > 1 else []
    chosen = plans.filter("recommended").row(0, named=True)
    extremes = {"least": plans["quantity"].arg_min(), "most": plans["quantity"].arg_max()}
    others = {word: plans.row(index or 0, named=True) for word, index in extremes.items()}
    return [
        f"Plan {plan['plan']} gives it the {word}, {phrases.counted(plan['quantity'], 'unit')}, "
        f"at a cost of {phrases.money(plan['cost'] - chosen['cost'], signed=True)} against the recommended plan."
        for word, plan in others.items()
        if plan["quantity"] != chosen["quantity"]
    ]


def _other_analyses(run: PastRun, supplier: str, item: str) -> list[str]:
    lines = []
    if count := run["selections"].height:
        chosen = run["selection_awards"].filter(supplier=supplier, item=item)["selection"]
        lines.append(
            f"Chosen in {len(chosen)} of {count} shortlists, {'and' if 1 in chosen else 'but not'} in the best one."
        )
    portfolios = run["portfolio_shares"].filter(pl.col("share") > 0, item=item)
    if count := portfolios["portfolio"].n_unique():
        own = portfolios.filter(supplier=supplier).height
        lines.append(f"Has a share in {own:,} of the item's {count:,} efficient splits.")
    return lines


def _offer(run: PastRun, own: pl.DataFrame, supplier: str, item: str) -> list[str | Grid]:
    sources = {
        "offers": own,
        "price_breaks": run.input("price_breaks").filter(supplier=supplier, item=item),
        "freight": run.input("freight").filter(pl.col("item").fill_null(item) == item, supplier=supplier),
        "suppliers": run.input("suppliers").filter(supplier=supplier),
        "items": run.input("items").filter(item=item),
    }
    lines: list[str | Grid] = []
    for table, rows in sources.items():
        for index in range(rows.height):
            columns = [name for name in INPUTS[table].schema if name not in ("supplier", "item")]
            if terms := [f"{name} {cell(rows[name][index])}" for name in columns if rows[name][index] is not None]:
                lines.append(f"{lines_of(rows[index])}: {', '.join(terms)}")
    if own["source_file"].null_count():
        lines.append(f"Its purchases: {lines_of(run.input('purchases').filter(supplier=supplier, item=item))}")
    if demand := lines_of(run.input("demand").filter(item=item)) or lines_of(
        run.input("demand_history").filter(item=item)
    ):
        lines.append(f"The demand: {demand}")
    return lines


def _rivals(run: PastRun, item: str) -> list[str | Grid]:
    offers = run.input("offers").filter(item=item)
    risks = dict(run["supplier_risk"].select("supplier", "total").rows())
    rows = [
        [
            terms["supplier"],
            lines_of(offers.filter(supplier=terms["supplier"])),
            phrases.price(terms["price"]),
            phrases.price(terms["effective_price"]),
            phrases.score(terms["score"]),
            phrases.price(terms["net"]),
            phrases.number(risks.get(terms["supplier"])),
            phrases.number(terms["quantity"]) if terms["usable"] or terms["quantity"] else "barred",
        ]
        for terms in mean_terms(run).filter(item=item).iter_rows(named=True)
    ]
    note = (
        "Landed is the price with discounts and all that is paid on a unit, before fixed costs. "
        "It is the mean of the orders, or else of the periods."
    )
    if any(row[5] != phrases.MISSING for row in rows):
        note += " Net is that less what the score is worth, and with any other amount that steers."
    return (
        [grid(("Supplier", "Offer", "Price", "Landed", "Score", "Net", "Risk", "Units"), rows, 2, note)] if rows else []
    )


def _carriage(run: PastRun, item: str) -> list[str | Grid]:
    """Landed cost is a mean over the sites, and the way to each may decide it."""
    points, offers = run["demand_forecast"].filter(item=item).drop_nulls("site"), run["offer_terms"].filter(item=item)
    if run.input("freight").is_empty() or points.is_empty():
        return []
    ways = routes(offers, points, run.input("freight")).partition_by("supplier", as_dict=True)
    rows = [
        [
            supplier,
            *(phrases.price(cost) if served else "not served" for cost, served in own["carriage", "served"].rows()),
        ]
        for (supplier,), own in ways.items()
    ]
    return [grid(("Freight a unit", *points["site"].unique().sort()), rows)] if rows else []


def _periods(rows: pl.DataFrame) -> str:
    ordered = periods.in_order(rows["period"])
    if len(ordered) > 3:
        return f"{len(ordered)} periods from {phrases.span(ordered)}"
    return listed([phrases.period(period) for period in ordered])
