from dataclasses import replace

import pytest

from ssoa.portfolio import Limits
from ssoa.portfolio.verify import VerificationError, verify_complete, verify_feasible, verify_optimal
from ssoa.portfolio.walk import walk


@pytest.fixture(scope="module")
def found(navigation):
    return walk(navigation.program, navigation.limits, max_corners=1000)


def test_a_broken_limit_is_caught(navigation):
    with pytest.raises(VerificationError, match="breaks a limit"):
        verify_feasible(navigation.market, Limits(max_price=109.999), navigation.shares)


def test_a_portfolio_slightly_off_its_optimum_is_caught(navigation, found):
    shares = found.corners.shares.copy()
    shares[0] += 1e-4 * (shares.mean(axis=0) - shares[0])
    with pytest.raises(VerificationError, match="not optimal"):
        verify_optimal(navigation.market, navigation.limits, replace(found.corners, shares=shares))


def test_a_corner_that_was_never_left_is_caught(navigation, found):
    edges = {edge for edge in found.edges if edge[0] != 7}
    with pytest.raises(VerificationError, match="do not close up"):
        verify_complete(navigation.program, navigation.limits, replace(found, edges=edges))


def test_missing_regions_are_caught(navigation, found):
    regions = dict(list(found.regions.items())[:5])
    with pytest.raises(VerificationError, match="hole"):
        verify_complete(navigation.program, navigation.limits, replace(found, regions=regions))
