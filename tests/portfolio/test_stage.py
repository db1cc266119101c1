import numpy as np
import polars as pl
import pytest

from ssoa.dictionary import TABLES
from ssoa.errors import InfeasibleError, InputError, SsoaError
from ssoa.portfolio.service import Record
from ssoa.tasks.portfolio import STAGE
from tests.support import settings, tables

KELLNER_LIMITS = {"max_price": 110, "min_service": 0.85}


def run(given, as_of=None, **portfolio):
    return STAGE.run(given, settings(portfolio=portfolio, as_of=as_of))


def offers(item="Bolt", **columns):
    """One list of values a column, for suppliers A, B, ..."""
    rows = zip(*columns.values(), strict=True)
    return [{"supplier": "ABCDE"[i], "item": item} | dict(zip(columns, row, strict=True)) for i, row in enumerate(rows)]


def history(item=None, **levels):
    return [
        {"supplier": supplier, "item": item, "period": str(period), "service": service}
        for supplier, series in levels.items()
        for period, service in enumerate(series, start=8)
    ]


def covariance(item=None, **pairs):
    return [{"supplier": a, "other": b, "item": item, "covariance": value} for (a, b), value in pairs.items()]


def used(outcome, column):
    return outcome.tables["portfolio_suppliers"][column].to_list()


def said(outcome):
    return "\n".join(str(problem) for problem in outcome.problems)


@pytest.fixture(scope="module")
def kellner(navigation_tables):
    asked = {"floors": [0.6075, 0.675, 0.9], "preferences": {"cost": 1}, "nearest": {"cost": 107, "service": 0.88}}
    return run(navigation_tables, **KELLNER_LIMITS, **asked)


def test_every_table_is_filled_and_keyed(kellner):
    for name, frame in kellner.tables.items():
        assert 0 < len(frame) == frame.n_unique(TABLES[name].key), name


def test_published_figures_follow_from_published_shares(kellner):
    shares, suppliers = kellner.tables["portfolio_shares"], kellner.tables["portfolio_suppliers"]
    recomputed = (
        shares.join(suppliers, on="supplier")
        .group_by("portfolio")
        .agg(pl.col("price", "service", "sustainability").dot("share"), pl.len())
        .sort("portfolio")
    )
    published = kellner.tables["portfolios"].select("portfolio", "cost", "service", "sustainability", "suppliers")
    assert published.to_numpy() == pytest.approx(recomputed.to_numpy())


def test_kellner_table_8_comes_from_one_surface(kellner):
    extremes = kellner.tables["portfolio_floor_extremes"]
    assert extremes.filter(label="min_cost")["cost"].to_list() == pytest.approx([104.33, 105.88, 108.78], abs=0.1)
    assert extremes.filter(label="min_risk")["suppliers"].to_list() == [8, 8, 7]
    assert "Floors above 0.699667" in said(kellner)


def test_kellner_table_6_a_floor_brings_in_the_greenest_supplier(kellner):
    first = kellner.tables["portfolio_frequencies"].filter(supplier="S1")["frequency"]
    assert first[0] < 0.9 < first[1]


def test_kellner_table_7_less_risk_takes_more_suppliers(kellner):
    suppliers = kellner.tables["portfolio_risk_quartiles"].filter(floor=0.6075)["suppliers"]
    assert suppliers.is_sorted(descending=True)
    assert suppliers[0] - suppliers[3] > 3


def test_picks_are_listed_among_the_portfolios(kellner):
    picks = kellner.tables["portfolio_picks"].join(kellner.tables["portfolios"], on="portfolio")
    assert not picks["turning"].any()
    assert picks.filter(pick="nearest").select("cost", "service").row(0) == pytest.approx((107, 0.88))


def test_a_portfolio_with_several_labels_has_a_row_for_each():
    given = tables(
        offers=offers(price=[1, 2], on_time_rate=[1, 0.9], sustainability=[2, 1]), covariance=covariance(AA=0, BB=0.1)
    )
    portfolios = run(given).tables["portfolios"]
    assert portfolios["portfolio"].to_list() == [1] * 4
    assert set(portfolios["label"]) == set(TABLES["portfolios"].column("label").choices)


def test_min_suppliers_keeps_those_with_enough_counted_shares(navigation_tables, navigation):
    asked = {"min_suppliers": 4, "counted_share": 0.05, "preferences": {"cost": 1, "risk": 0}}
    outcome = run(navigation_tables, **KELLNER_LIMITS, **asked)
    portfolios = outcome.tables["portfolios"]
    assert portfolios["suppliers"].min() == 4
    assert portfolios.filter("turning")["portfolio"].n_unique() == ((navigation.shares >= 0.05).sum(axis=1) >= 4).sum()
    assert set(outcome.tables["portfolio_regions"]["portfolio"]) == set(portfolios["portfolio"])
    assert outcome.tables["portfolio_picks"]["portfolio"][0] == portfolios.filter(label="min_cost")["portfolio"][0]
    assert "stands in" in said(outcome)


def test_dual_sourcing_is_found_between_two_single_sources():
    outcome = run(tables(offers=offers(price=[1, 2], on_time_rate=[0.8, 0.9])), min_suppliers=2)
    assert outcome.tables["portfolio_shares"]["share"].to_list() == pytest.approx([0.5, 0.5])


def test_too_many_suppliers_asked_for_skips_an_item_and_stops_only_if_none_is_left():
    rows = offers(price=[1, 2], on_time_rate=[0.8, 0.9]) + offers("Nut", price=[1, 2], on_time_rate=[0.9, 0.8])
    outcome = run(tables(offers=rows), min_suppliers=2)
    assert set(outcome.tables["portfolios"]["item"]) == {"Bolt"}
    assert "'Nut': No efficient split has 2 suppliers: the most is 1" in said(outcome)
    with pytest.raises(InfeasibleError, match=r"portfolio\.min_suppliers"):
        run(tables(offers=rows), min_suppliers=3)


def test_kellner_equation_2_weighs_periods_by_their_place_in_time():
    record = Record({"10": 0.9, "2": 0.5, "9": 0.6}, "item_history")
    assert record.expected == pytest.approx((3 * 0.9 + 0.5 + 2 * 0.6) / 6)


def test_service_is_weighted_by_recency_and_ends_before_as_of():
    given = tables(
        offers=offers(price=[1, 2], on_time_rate=[0.5, 0.7]), service_history=history(A=[0.6, 0.9, 1.0, 0.0])
    )
    outcome = run(given, as_of="11")
    assert used(outcome, "service") == pytest.approx([(0.6 + 2 * 0.9 + 3 * 1.0) / 6, 0.7])
    assert used(outcome, "service_from") == ["supplier_history", "on_time_rate"]
    assert used(outcome, "variance") == pytest.approx([np.var([0.6, 0.9, 1.0], ddof=1)] * 2)
    assert used(outcome, "variance_from") == ["history", "assumed"]


def test_an_items_own_history_wins_and_other_items_fill_in_for_a_new_one():
    rows = (
        history(A=[0.1, 0.1]) + history("Bolt", A=[0.9, 0.9]) + history("Nut", B=[0.6, 0.6]) + history("Pin", B=[1, 1])
    )
    outcome = run(tables(offers=offers(price=[1, 2]), service_history=rows))
    assert used(outcome, "service") == pytest.approx([0.9, 0.8])
    assert used(outcome, "service_from") == ["item_history", "supplier_history"]


def test_three_months_are_enough_for_five_suppliers():
    rows = history(A=[1, 1, 1], B=[0.9, 1, 0.8], C=[0.9, 1, 0.8], D=[0.7, 0.9, 0.9], E=[1, 0.6, 0.9])
    outcome = run(tables(offers=offers(price=[12, 10, 10, 9, 9]), service_history=rows))
    assert outcome.tables["portfolios"].filter(label="min_risk").select("cost", "risk").row(0) == (12, 0)
    assert "shrunk" in said(outcome)
    assert "fewer than 6 periods" in said(outcome)


def test_a_given_covariance_wins_over_history_and_an_items_own_over_the_general():
    rows = covariance(AA=0.01, BB=0.02, AB=0.001) + covariance("Bolt", BA=-0.002)
    given = tables(offers=offers(price=[1, 2]), covariance=rows, service_history=history(A=[0, 1], B=[1, 0]))
    assert run(given).tables["portfolio_covariance"]["covariance"].to_list() == [0.01, -0.002, 0.02]


def test_a_missing_score_counts_as_the_worst_and_an_unknown_objective_stays_empty():
    outcome = run(tables(offers=offers(price=[3, 2, 1], sustainability=[0.9, 0.4, None])))
    assert used(outcome, "sustainability") == [0.9, 0.4, 0.4]
    assert "as bad as the item's worst: 'C'" in said(outcome)
    portfolios = outcome.tables["portfolios"]
    assert portfolios["risk"].is_null().all()
    assert set(portfolios["label"].drop_nulls()) == {"min_cost", "max_sustainability"}


def test_barred_offers_and_items_without_a_choice_are_left_out():
    rows = offers(price=[9, 1, 1, 2, 3], lead_time=[1, 99, 1, None, 1], quality=[5, 5, 1, 5, None])
    limits = [{"item": "Bolt", "max_price": 3, "max_lead_time": 30, "min_quality": 5}, {"item": "Nut"}]
    outcome = run(tables(offers=rows + offers("Nut", price=[1]), items=limits))
    assert used(outcome, "supplier") == ["D", "E"]
    assert "3 offers barred" in said(outcome)
    assert "fewer than two offers: 'Nut'" in said(outcome)


@pytest.mark.parametrize(("as_of", "prices"), [(None, [1, 4, 7]), ("10", [2, 5]), ("9", [1, 4])])
def test_offers_by_period_use_the_terms_in_force(as_of, prices):
    terms = [("A", None, 1, 0.9), ("A", "10", 2, None), ("B", "9", 4, 1), ("B", "10", 5, 1), ("C", "8", 7, 1)]
    rows = [dict(zip(("supplier", "period", "price", "max_share"), row, strict=True), item="Bolt") for row in terms]
    outcome = run(tables(offers=rows), as_of=as_of)
    assert used(outcome, "price") == prices
    assert used(outcome, "max_share")[0] == 0.9


def test_a_case_without_any_choice_warns_and_publishes_nothing():
    outcome = run(tables(offers=offers(price=[1])))
    assert outcome.tables["portfolios"].is_empty()
    assert "No item has two or more usable offers" in said(outcome)


def test_an_items_own_settings_replace_the_sections():
    rows = offers(price=[1, 3], sustainability=[0, 1]) + offers("Nut", price=[10, 30], sustainability=[0, 1])
    portfolios = run(tables(offers=rows), max_price=2, items={"Nut": {"max_price": 25}}).tables["portfolios"]
    assert portfolios.filter(label="max_sustainability")["cost"].to_list() == pytest.approx([2, 25])


@pytest.mark.parametrize(
    ("max_share", "portfolio", "message"),
    [
        (1, {"max_price": 999}, "portfolio.max_price: 'Bolt': .* lowest cost that can be reached is 1,000"),
        (1, {"items": {"Bolt": {"min_service": 1}}}, "portfolio.items.Bolt.min_service: .* reached is 0.9"),
        (0.4, {}, "offers, column max_share: 'Bolt': .* add up to only 80%"),
    ],
)
def test_unreachable_limits_are_found_in_validation_and_in_a_run(max_share, portfolio, message):
    given = tables(offers=offers(price=[1000, 2000], on_time_rate=[0.8, 0.9], max_share=[max_share] * 2))
    with pytest.raises(InfeasibleError, match=message) as raised:
        run(given, **portfolio)
    assert tuple(STAGE.find_problems(given, settings(portfolio=portfolio))) == raised.value.problems


def test_validation_waits_for_scores_before_it_judges_a_floor():
    given = tables(offers=offers(price=[1, 2]))
    assert not STAGE.find_problems(given, settings(portfolio={"min_sustainability": 0.5}))
    with pytest.raises(InputError, match="No supplier has a figure for sustainability"):
        run(given, min_sustainability=0.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (covariance(AA=0.01, BB=0.01, BA=0.02), "not positive semi-definite"),
        (covariance(AA=0.01, BA=0.002), "'B' has a covariance but no variance"),
    ],
)
def test_a_bad_covariance_points_at_its_row_once(rows, message):
    given = tables(offers=offers(price=[1, 2]) + offers("Nut", price=[1, 2]), covariance=rows)
    (problem,) = STAGE.find_problems(given, settings(portfolio={}))
    assert (problem.table, problem.row) == ("covariance", {"item": None, "supplier": "B", "other": "A"})
    with pytest.raises(InputError, match=message):
        run(given)


def test_items_without_figures_for_a_limit_are_left_out_with_one_warning():
    rows = offers(price=[1, 2], on_time_rate=[0.8, 0.9]) + offers("Nut", price=[1, 2]) + offers("Pin", price=[1, 2])
    outcome = run(tables(offers=rows), min_service=0.85)
    assert set(outcome.tables["portfolios"]["item"]) == {"Bolt"}
    assert "portfolio.min_service: 'Nut' and 'Pin': No supplier has a figure for service" in said(outcome)


def test_a_misspelt_item_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'Bolt'"):
        run(tables(offers=offers(price=[1, 2])), items={"bolts": {"max_price": 1}})


def test_the_size_limit_names_the_item_and_the_setting(navigation_tables):
    with pytest.raises(SsoaError, match=r"'Navigation system', with 8 suppliers: .*portfolio\.max_corners"):
        run(navigation_tables, max_corners=10)


def test_terms_without_a_price_give_way_to_the_next_period_that_has_one():
    dated = [*offers(price=[7], period=["3"]), *offers(price=[8], period=["2"])]
    outcome = run(tables(offers=[*offers(price=[None, 10], max_share=[0.6, None]), *dated]))
    assert (used(outcome, "price"), used(outcome, "max_share")) == ([8, 10], [0.6, 1])
