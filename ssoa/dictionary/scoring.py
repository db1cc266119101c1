"""Judgements about criteria, suppliers and risks, and the scores made from them."""

from dataclasses import replace

from ssoa.dictionary.schema import PERIOD, SUPPLIER, Column, Table

SAATY_WORDS = {"equal": 1, "moderate": 3, "strong": 5, "very strong": 7, "extreme": 9}
RATING_WORDS = {"very poor": 0.0, "poor": 0.25, "fair": 0.5, "good": 0.75, "very good": 1.0}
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
        replace(SUPPLIER, refers_to=None, meaning="The supplier's name, or that of a site of the network."),
        replace(_CRITERION, refers_to="criteria"),
        Column(
            "rating",
            "number",
            "A number on `scoring.rating_scale`, or a word.",
            required=True,
            words=RATING_WORDS,
            graded=True,
        ),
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

_SCORED = Column("supplier", "text", "The supplier, or the site of a network.")
_GROUP = (
    _CONTEXT,
    Column("cluster", "text", "ANP: the cluster whose criteria were compared. Empty where clusters were."),
)
_EXPERT_OR_ALL = Column("expert", "text", "Whose judgements. Empty: those that were used, all experts combined.")
_WEIGHT = Column("weight", "number", "The criterion's global weight. The scored criteria sum to 1.")

CRITERIA_WEIGHTS = Table(
    "criteria_weights",
    "The weight of each criterion that suppliers are scored on.",
    (
        _CRITERION,
        _WEIGHT,
        Column("parent", "text", "The criterion above it (AHP, BWM), or its cluster (ANP)."),
        Column("low", "number", "The weight's 5th percentile when judgements are perturbed."),
        Column("high", "number", "Its 95th percentile."),
    ),
    key=("criterion",),
)

SUPPLIER_SCORES = Table(
    "supplier_scores",
    "Each supplier's computed sustainability score.",
    (
        _SCORED,
        Column("score", "number", "Higher is better."),
        Column("rank", "whole", "1 is the best. Equal scores share a rank."),
    ),
    key=("supplier",),
)

SUPPLIER_PILLARS = Table(
    "supplier_pillars",
    "Each supplier's score under each top-level criterion (AHP, BWM) or cluster (ANP).",
    (
        _SCORED,
        Column("pillar", "text", "The top-level criterion or cluster."),
        Column("score", "number", "The weighted mean of its ratings there. Priorities are divided by the best."),
        Column("weight", "number", "The pillar's share of the whole score."),
        Column("floor", "number", "The least score allowed, from `scoring.floors`."),
        Column("below_floor", "flag", "Whether that bars the supplier."),
    ),
    key=("supplier", "pillar"),
)

SCORE_CONTRIBUTIONS = Table(
    "score_contributions",
    "What each criterion adds to each supplier's score.",
    (
        _SCORED,
        _CRITERION,
        Column("source", "text", "The table it comes from.", choices=("ratings", "comparisons", "priorities")),
        Column("rating", "number", "Its rating over experts and periods, or its local priority."),
        Column("spread", "number", "The highest less the lowest expert's rating, where several rated it."),
        _WEIGHT,
        Column("contribution", "number", "Rating × weight. A supplier's contributions sum to its score."),
    ),
    key=("supplier", "criterion"),
)

LOCAL_PRIORITIES = Table(
    "local_priorities",
    "The priorities within each context, for all experts combined and for each alone.",
    (*_GROUP, _EXPERT_OR_ALL, _ELEMENT, Column("priority", "number", "They sum to 1 in each set of judgements.")),
    key=("context", "cluster", "expert", "element"),
)

CONSISTENCY = Table(
    "consistency",
    "How well each set of comparisons agrees with itself, and with the other experts.",
    (
        *_GROUP,
        _EXPERT_OR_ALL,
        Column("elements", "whole", "How many elements were compared."),
        Column("ratio", "number", "The consistency ratio; 0 is perfect. Saaty's, or for BWM the linear model's ξ."),
        Column("acceptable", "flag", "Whether the ratio is within `scoring.max_consistency_ratio`."),
        Column("lambda_max", "number", "The matrix's largest eigenvalue (not for BWM)."),
        Column("random_index", "number", "The random index that the ratio divides by (not for BWM)."),
        Column("input_ratio", "number", "BWM: the input-based consistency ratio."),
        Column("disagreement", "number", "The share of priority that this expert places elsewhere than the group."),
        Column("revisit_element", "text", "Where the ratio is too high: the judgement to revisit is this element..."),
        Column("revisit_other", "text", "...against this one."),
        Column("revisit_value", "number", "That judgement as given."),
        Column("suggested_value", "number", "The value on the 1 to 9 scale that lowers the ratio most."),
        Column("suggested_ratio", "number", "The ratio with the suggested value."),
        Column("left_out", "flag", "Whether `scoring.leave_out_inconsistent` keeps this expert out of the group."),
    ),
    key=("context", "cluster", "expert"),
)

FILLED_COMPARISONS = Table(
    "filled_comparisons",
    "The comparisons that nobody made, with the values that the others imply.",
    (
        *_GROUP,
        _ELEMENT,
        Column("other", "text", "What the element is compared with."),
        Column("value", "number", "How strongly the element beats the other."),
    ),
    key=("context", "cluster", "element", "other"),
)

RANK_STABILITY = Table(
    "rank_stability",
    "How far each supplier's score and rank move when the judgements are perturbed.",
    (
        _SCORED,
        Column("rank", "whole", "Its rank with the judgements as given."),
        Column("score_low", "number", "The 5th percentile of its score."),
        Column("score_high", "number", "The 95th percentile of its score."),
        Column("best_rank", "whole", "Its best rank in any trial."),
        Column("worst_rank", "whole", "Its worst rank in any trial."),
        Column("keeps_rank", "rate", "The share of trials in which it keeps its rank."),
        Column("leads", "rate", "The share of trials in which it ranks first."),
    ),
    key=("supplier",),
)


def _supermatrix(name: str, meaning: str) -> Table:
    return Table(
        f"{name}_supermatrix",
        f"{meaning} One row a cell; zero cells are left out.",
        (
            Column("context", "text", "The column: with respect to which node."),
            Column("element", "text", "The row: the node that gets the priority."),
            Column("priority", "number", "The cell's value."),
        ),
        key=("context", "element"),
    )


SUPERMATRICES = (
    _supermatrix("unweighted", "ANP: the local priorities, which sum to 1 in each cluster of a column."),
    _supermatrix("weighted", "ANP: local priorities times cluster weights, each column rescaled to 1."),
    _supermatrix("limit", "ANP: the limit of the weighted supermatrix's powers."),
)

SUPPLIER_RISK = Table(
    "supplier_risk",
    "Each assessed supplier's risk: from `suppliers.risk` where typed, else from `risks`.",
    (
        SUPPLIER,
        Column("total", "number", "The sum of its risk indices at or above the threshold."),
        Column("normalized", "number", "Its excess over the least total, as a share of all suppliers' excess."),
        Column("source", "text", "The table that the total comes from.", choices=("risks", "suppliers")),
    ),
    key=("supplier",),
)

RISK_BANDS = {"acceptable": 0, "monitor": 3, "undesirable": 6, "unacceptable": 16}
"""The least risk index in each band."""

RISK_INDICES = Table(
    "risk_indices",
    "Each risk's place in the probability-impact matrix.",
    (
        SUPPLIER,
        Column("risk", "text", "The risk's name."),
        Column("likelihood", "number", "1 to 5. Empty where only a score was given."),
        Column("impact", "number", "1 to 5. Empty where only a score was given."),
        Column("risk_index", "number", "Likelihood × impact, or the score given."),
        Column("band", "text", "The bands start at an index of 0, 3, 6 and 16.", choices=tuple(RISK_BANDS)),
        Column("counted", "flag", "Whether the index reaches `risk.threshold`."),
    ),
    key=("supplier", "risk"),
)

INPUTS = (CRITERIA, COMPARISONS, PRIORITIES, RATINGS, RISKS)
SCORED_FROM = (COMPARISONS.name, PRIORITIES.name, RATINGS.name)
"""Where a case has one of these, the scoring stage gives it scores."""
SCORING_RESULTS = (
    CRITERIA_WEIGHTS,
    SUPPLIER_SCORES,
    SUPPLIER_PILLARS,
    SCORE_CONTRIBUTIONS,
    LOCAL_PRIORITIES,
    CONSISTENCY,
    FILLED_COMPARISONS,
    RANK_STABILITY,
    *SUPERMATRICES,
)
RESULTS = (*SCORING_RESULTS, SUPPLIER_RISK, RISK_INDICES)
