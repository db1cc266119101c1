"""Supplier scores by AHP, ANP or the best-worst method, and probability-impact risk."""

from ssoa.scoring.methods import AhpResult, AnpResult, BwmResult, ahp, anp, bwm
from ssoa.scoring.offers import offer_risks, offer_scores
from ssoa.scoring.risk import normalized_risk

__all__ = ["AhpResult", "AnpResult", "BwmResult", "ahp", "anp", "bwm", "normalized_risk", "offer_risks", "offer_scores"]
