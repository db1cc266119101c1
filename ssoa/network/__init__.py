"""Multi-echelon network design for cost, CO2, jobs and site scores (Mujkić et al.)."""

from ssoa.network.analysis import design_network, find_problems

__all__ = ["design_network", "find_problems"]
