"""Demand: as given, as history, as the order lines that history is derived from, and as forecast and simulated."""

from dataclasses import replace

from ssoa.dictionary import trade
from ssoa.dictionary.allocation import OPEN_ORDERS
from ssoa.dictionary.portfolio import SERVICE_HISTORY
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table
from ssoa.dictionary.sourcing import OFFERS

_QUANTITY = Column("quantity", "number", "Units demanded.", unit="units", required=True, minimum=0)
_YEAR = Column("year", "text", "The year, beside a column of months, quarters or weeks.", passive=True)
_OF_A_NEED = (_YEAR, trade.UNIT, *trade.STATUS, trade.DESCRIPTION)

DEMAND = Table(
    "demand",
    "Expected demand for each item and period.",
    (
        ITEM,
        PERIOD,
        replace(_QUANTITY, meaning="The mean demand."),
        Column("cv", "number", "Standard deviation over mean. Empty or 0 means certain.", minimum=0),
        SITE,
    ),
    key=("item", "period", "site"),
    applied=_OF_A_NEED,
)

DEMAND_HISTORY = Table(
    "demand_history",
    "Past demand, from which future demand is fitted. A blank quantity is unknown, not zero.",
    (ITEM, PERIOD, replace(_QUANTITY, may_be_blank=True), SITE),
    key=("item", "period", "site"),
    applied=_OF_A_NEED,
)

PURCHASES = Table(
    "purchases",
    "Past order lines, as an ERP system exports them.",
    (
        SUPPLIER,
        ITEM,
        replace(_QUANTITY, meaning="Units ordered. In a file, a figure below zero is a return."),
        Column(
            "due_date", "date", "When the delivery was promised. Another date of the line can stand in.", required=True
        ),
        Column("price", "number", "The price paid. Zero counts as unknown.", unit="money a unit", minimum=0),
        Column("order_date", "date", "When the order was placed."),
        Column("delivered_date", "date", "When it arrived."),
        Column("rejected", "number", "Units rejected on arrival.", unit="units", minimum=0),
        trade.RECEIVED,
        trade.OUTSTANDING,
        Column("freight", "number", "The freight paid on the whole line.", unit="money", minimum=0),
        *trade.ORDER_LINE,
        Column("receipt", "whole", "Filled in reading: which of its line's receipts the row is.", passive=True),
        *trade.QUOTED,
        SITE,
    ),
    applied=(
        *trade.PRICING,
        *trade.STATUS,
        trade.CANCELLED,
        Column("returned", "text", "A row with any mark here, other than no, is a return.", passive=True),
        trade.SUPPLIER_NAME,
        trade.DESCRIPTION,
    ),
)

DERIVED = tuple(
    replace(
        table,
        name=f"derived_{table.name}",
        meaning=f"`{table.name}` as derived from `purchases`, if not given.",
        applied=(),
    )
    for table in (OFFERS, DEMAND_HISTORY, SERVICE_HISTORY, OPEN_ORDERS)
)

_DISTRIBUTION = Column(
    "distribution",
    "text",
    "How demand varies: not at all, as a Gamma, or as the item's own past did.",
    choices=("certain", "gamma", "resampled"),
)
_ZERO_PROBABILITY = Column("zero_probability", "rate", "The chance of a period with no demand at all.")
_SHAPE = Column("shape", "number", "The Gamma's shape, in a period with demand.")

FAN = {"p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}

DEMAND_FORECAST = Table(
    "demand_forecast",
    "The demand of each item in each period of the horizon. Its periods are the horizon.",
    (
        ITEM,
        PERIOD,
        Column("mean", "number", "Expected demand.", unit="units"),
        Column(
            "quantity",
            "number",
            "What the plan is made for: the mean (in whole units, where history is), or one draw.",
            unit="units",
        ),
        *(
            Column(name, "number", f"Demand is at most this with a chance of {level:.0%}.", unit="units")
            for name, level in FAN.items()
        ),
        _DISTRIBUTION,
        _ZERO_PROBABILITY,
        _SHAPE,
        Column("whole", "flag", "Whether draws are rounded to whole units."),
        SITE,
    ),
    key=("item", "period", "site"),
)

DEMAND_FITS = Table(
    "demand_fits",
    "Each item's demand in an average period of the horizon, and how well that fits its history.",
    (
        ITEM,
        Column("source", "text", "Where the figures come from.", choices=("demand", "history")),
        _DISTRIBUTION,
        Column("mean", "number", "Expected demand.", unit="units a period"),
        Column("cv", "number", "Standard deviation over mean, periods with no demand included."),
        _SHAPE,
        Column("scale", "number", "The Gamma's scale, in a period with demand.", unit="units"),
        _ZERO_PROBABILITY,
        Column(
            "pattern",
            "text",
            "What the history shows. A `discontinued` or `one_off` item is forecast to have no demand.",
            choices=("regular", "intermittent", "discontinued", "one_off", "no_demand"),
        ),
        Column("trend", "number", "The change in the mean each period; 0 if none shows.", unit="units a period"),
        Column("seasonal", "flag", "Whether the forecast follows a season."),
        Column("observations", "whole", "The known periods that the fit rests on."),
        Column("ks_distance", "number", "Kolmogorov-Smirnov distance of the Gamma from history; 0 is perfect."),
        Column("p_value", "number", "The chance of such a distance if the Gamma were right."),
        Column("methods", "text", "The methods that make up the forecast, with their weights."),
        Column("error_growth", "number", "What each period further ahead adds to the squared cv, over the first's."),
        SITE,
    ),
    key=("item", "site"),
)

SAFETY_STOCKS = Table(
    "safety_stocks",
    "The buffer of each item that has a `service_level`.",
    (
        ITEM,
        Column("service_level", "rate", "The chance of getting through a period without running out."),
        Column("lead_time", "number", "The longest among the offers that may be used.", unit="days"),
        Column("periods", "whole", "The periods that the buffer covers: the lead time, and one until the next plan."),
        Column("demand", "number", "The expected demand over those periods.", unit="units"),
        Column("deviation", "number", "The standard deviation of that demand.", unit="units"),
        Column("safety_stock", "number", "The buffer. A larger `items.safety_stock` wins over it.", unit="units"),
        SITE,
    ),
    key=("item", "site"),
)

FORECAST_ACCURACY = Table(
    "forecast_accuracy",
    "The last run's forecast beside what happened, in each period that has passed since.",
    (
        ITEM,
        PERIOD,
        Column("forecast_run", "whole", "The run that made the forecast."),
        Column("periods_ahead", "whole", "The period's place in that run's horizon, from 1."),
        Column("forecast", "number", "The demand that was expected.", unit="units"),
        Column("p05", "number", "The lower end of the forecast's 90% band.", unit="units"),
        Column("p95", "number", "The upper end of that band.", unit="units"),
        Column("actual", "number", "The demand that the history now shows.", unit="units"),
        Column("error", "number", "The forecast less the actual demand.", unit="units"),
        Column("inside_band", "flag", "Whether demand fell within the band. Empty if it was taken as certain."),
        SITE,
    ),
    key=("item", "period", "site"),
)

DEMAND_SAMPLES = Table(
    "demand_samples",
    "What the demand of a `resampled` item is drawn from: one row for each past period with demand.",
    (ITEM, Column("ratio", "number", "That period's demand over what was expected of a period with demand."), SITE),
)

DEMAND_SCENARIOS = Table(
    "demand_scenarios",
    "Equally likely futures. There is only one if all demand is certain; `plan_for: draw` plans for the first.",
    (Column("scenario", "whole", "The scenario's number, from 1."), ITEM, PERIOD, _QUANTITY, SITE),
    key=("scenario", "item", "period", "site"),
)


def _estimate(name: str, meaning: str, unit: str = "") -> tuple[Column, ...]:
    return (
        Column(name, "number", meaning, unit=unit),
        Column(f"{name}_low", "number", f"The lower 95% confidence limit of `{name}`.", unit=unit),
        Column(f"{name}_high", "number", f"The upper 95% confidence limit of `{name}`.", unit=unit),
    )


SIMULATION = Table(
    "simulation",
    "How each plan fares on fresh draws of demand and supplier disruptions. All plans meet the same draws.",
    (
        Column("plan", "whole", "The plan, as in `plans`."),
        *_estimate("expected_cost", "The mean cost, with rush orders, holding and shortage.", "money"),
        *_estimate("cvar", "The mean cost of the dearest draws, those past `allocation.cvar.level`.", "money"),
        *_estimate("fill_rate", "The share of demanded units that is served in its period."),
        Column("draws", "whole", "How many futures were drawn."),
    ),
    key=("plan",),
)

SCENARIO_GAIN = Table(
    "scenario_gain",
    "What `plan_for: scenarios` gained, on the same fresh draws, over the cheapest plan for mean demand that is as "
    "good in the other objectives.",
    (
        Column("measure", "text", "What is compared.", choices=("expected_cost", "cvar", "fill_rate")),
        Column("planned_for_scenarios", "number", "The measure of the plan made for scenarios."),
        Column("planned_for_mean", "number", "The measure of the plan made for the mean."),
        *_estimate("gain", "The cost saved, or the fill rate added. Negative is a loss."),
    ),
    key=("measure",),
)

INPUTS = (DEMAND, DEMAND_HISTORY, PURCHASES)
RESULTS = (
    *DERIVED,
    DEMAND_FORECAST,
    DEMAND_FITS,
    DEMAND_SAMPLES,
    DEMAND_SCENARIOS,
    SAFETY_STOCKS,
    FORECAST_ACCURACY,
    SIMULATION,
    SCENARIO_GAIN,
)
