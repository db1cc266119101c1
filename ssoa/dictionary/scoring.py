"""Judgements about criteria, suppliers and risks, and the scores made from them."""

from dataclasses import replace

from ssoa.dictionary.schema import PERIOD, SUPPLIER, Column, Table

SAATY_WORDS = {"equal": 1, "moderate": 3, "strong": 5, "very strong": 7, "extreme": 9}
RATING_WORDS = {"very poor": 0, "poor": 0.25, "fair": 0.5, "good": 0.75, "very good": 1}
"""Each word's place on `scoring.rating_scale`, from its low end (0) to its high end (1)."""
LIKELIHOOD_WORDS = {"rare": 1, "unlikely": 2, "moderate": 3, "possible": 3, "likely": 4, "almost certain": 5}
IMPACT_WORDS = {"insignificant": 1, "minor": 2, "moderate": 3, "major": 4, "catastrophic": 5}

_CONTEXT = Column("context", "text", "With respect to what: `goal`, a criterion or a cluster.", required=True)
_ELEMENT = Column("element", "text", "A criterion, a cluster or a supplier.", required=True)
_CRITERION = Column("criterion", "text", "The criterion's name.", required=True)
_EXPERT = Column("expert", "text", "Whose judgement this is.")

CRITERIA = Table(
    "criteria",
    "What suppliers are judged on.",
    (
        _CRITERION,
        Column("parent", "text", "The criterion above it (AHP, BWM). Empty: the goal."),
        Column("cluster", "text", "Its cluster (ANP)."),
    ),
    key=("criterion",),
)

COMPARISONS = Table(
    "comparisons",
    "Pairwise judgements.",
    (
        _CONTEXT,
        _ELEMENT,
        Column("other", "text", "What the element is compared with.", required=True),
        Column(
            "value",
            "number",
            "How strongly the element beats the other: `3`, `1/3`, `0.33` or Saaty's words.",
            required=True,
            above=0,
            words=SAATY_WORDS,
        ),
        _EXPERT,
    ),
    key=("context", "element", "other", "expert"),
)

PRIORITIES = Table(
    "priorities",
    "Ready-made local priorities, instead of comparisons.",
    (_CONTEXT, _ELEMENT, Column("priority", "number", "Rescaled to sum to 1.", required=True, minimum=0)),
    key=("context", "element"),
)

RATINGS = Table(
    "ratings",
    "How well each supplier does on each criterion.",
    (
        SUPPLIER,
        replace(_CRITERION, refers_to="criteria"),
        Column("rating", "number", "A number on `scoring.rating_scale`, or a word.", required=True, words=RATING_WORDS),
        _EXPERT,
        replace(PERIOD, required=False, meaning="When the rating was given. Newer ratings count more."),
    ),
    key=("supplier", "criterion", "expert", "period"),
)

RISKS = Table(
    "risks",
    "Each supplier's risks, as likelihood with impact or as a score.",
    (
        SUPPLIER,
        Column("risk", "text", "The risk's name.", required=True),
        Column("likelihood", "number", "1 to 5, or a word.", minimum=1, maximum=5, words=LIKELIHOOD_WORDS),
        Column("impact", "number", "1 to 5, or a word.", minimum=1, maximum=5, words=IMPACT_WORDS),
        Column("score", "number", "Likelihood × impact, where only that is known.", minimum=0, maximum=25),
    ),
    key=("supplier", "risk"),
)

SUPPLIER_SCORES = Table(
    "supplier_scores",
    "Each supplier's computed sustainability score.",
    (SUPPLIER, Column("score", "number", "Higher is better.")),
    key=("supplier",),
)

SUPPLIER_RISK = Table(
    "supplier_risk",
    "Each supplier's risk: from `suppliers.risk` where typed, else from `risks`.",
    (
        SUPPLIER,
        Column("total", "number", "The sum of its risk indices at or above the threshold."),
        Column("normalized", "number", "Its excess over the least total, as a share of all suppliers' excess."),
    ),
    key=("supplier",),
)

INPUTS = (CRITERIA, COMPARISONS, PRIORITIES, RATINGS, RISKS)
RESULTS = (SUPPLIER_SCORES, SUPPLIER_RISK)
