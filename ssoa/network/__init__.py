"""Multi-echelon network design for cost, CO2, jobs and site scores (Mujkić et al.)."""

from ssoa.network.analysis import NetworkResult, design_network, find_problems

__all__ = ["NetworkResult", "design_network", "find_problems"]
