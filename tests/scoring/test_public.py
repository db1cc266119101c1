"""Published AHP, ANP and BWM examples, on arrays and through the stage."""

import json

import numpy as np
import pytest

from ssoa.scoring import ahp, anp, bwm
from tests.scoring.cases import case, compared, dense, linked, score, scores, weights
from tests.support import PUBLIC

pytestmark = pytest.mark.public


def load(name):
    return json.loads((PUBLIC / f"{name}.json").read_text())


def in_order(found, names):
    return [found[name] for name in names]


def test_saatys_single_matrices():
    for example in load("ahp/single_matrices"):
        names, expected = example["names"], example["expected"]
        result = ahp(example["matrix"])
        outcome = score(case(comparisons=compared("goal", names, example["matrix"])))
        assert result.weights == pytest.approx(expected["weights"], abs=5e-4)
        assert in_order(weights(outcome), names) == pytest.approx(example["recomputed"]["weights"], abs=1e-7)
        assert result.consistency.lambda_max == pytest.approx(example["recomputed"]["lambda_max"])
        geometric = ahp(example["matrix"], priority="geometric_mean").weights
        assert geometric == pytest.approx(example["recomputed"]["geometric_mean_weights"], abs=1e-7)
        if "cr" in expected:
            assert outcome.tables["consistency"]["ratio"].item() == pytest.approx(expected["cr"], abs=5e-4)


@pytest.mark.parametrize("method", ["ahp", "anp"])
def test_published_hierarchies(method):
    for example in load("ahp/hierarchies"):
        nodes = example["nodes"]
        given = case(
            criteria=[(child, name) for name, node in nodes.items() for child in node["children"] if child in nodes],
            comparisons=[row for name, one in nodes.items() for row in compared(name, one["children"], one["matrix"])],
        )
        found = scores(score(given, method=method))
        assert found == pytest.approx(example["expected"], abs=1e-3)
        assert found == pytest.approx(example["recomputed"]["priorities"], abs=1e-7)


def test_bozoki_incomplete_matrices():
    for example in load("ahp/incomplete"):
        names, recomputed = example["names"], example["recomputed"]
        outcome = score(case(comparisons=compared("goal", names, example["matrix"])))
        filled = outcome.tables["filled_comparisons"].select("element", "other", "value").rows()
        assert {f"{a},{b}": value for a, b, value in filled} == pytest.approx(
            example["expected"]["completion"], rel=1e-4
        )
        assert in_order(weights(outcome), names) == pytest.approx(recomputed["weights"], abs=2e-6)
        geometric = ahp(example["matrix"], priority="geometric_mean").weights
        assert geometric == pytest.approx(recomputed["log_least_squares_weights"], abs=1e-6)


def test_three_judges_combine_by_geometric_mean():
    for example in load("ahp/group_car_three_judges"):
        names = example["names"]
        assert ahp(*example["judges"]).matrix == pytest.approx(np.array(example["expected"]["aggregated_matrix"]))
        rows = [row for n, matrix in enumerate(example["judges"]) for row in compared("goal", names, matrix, f"J{n}")]
        found = in_order(weights(score(case(comparisons=rows))), names)
        assert found == pytest.approx(example["recomputed"]["weights"], abs=1e-7)


def test_rezaeis_best_worst_examples():
    for example in load("bwm/examples"):
        names, from_best, to_worst = example["names"], example["best_to_others"], example["others_to_worst"]
        linear = example["recomputed"]["linear"]
        result = bwm(from_best, to_worst)
        assert (*result.weights, result.xi) == pytest.approx((*linear["weights"], linear["xi"]), abs=1e-7)
        assert result.input_ratio == pytest.approx(example["recomputed"]["input_based_cr"], abs=1e-6)
        assert result.weights == pytest.approx(example["expected"].get("linear", linear)["weights"], abs=5e-4)

        best, worst = names[from_best.index(1)], names[to_worst.index(1)]
        rows = {("goal", best, name, value) for name, value in zip(names, from_best, strict=True)}
        rows |= {("goal", name, worst, value) for name, value in zip(names, to_worst, strict=True)}
        outcome = score(case(comparisons=rows), method="bwm")
        assert in_order(weights(outcome), names) == pytest.approx(linear["weights"], abs=1e-7)
        assert outcome.tables["consistency"]["ratio"].item() == pytest.approx(linear["xi"], abs=1e-7)


def test_pyanp_limits_with_sinks_and_hierarchies():
    for example in load("anp/small_and_sinks"):
        matrix, expected = example["weighted"], example["expected"]["limit_first_column"]
        sinks = "absorb" if example["method"].startswith("identity") else "rescale"
        assert anp(matrix, sinks=sinks).limit[:, 0] == pytest.approx(expected, abs=5e-5)
        absorbed = example["recomputed"]["identity_at_sinks_first_column"]
        assert anp(matrix, sinks="absorb").limit[:, 0] == pytest.approx(absorbed, abs=1e-7)

        nodes = list("abcde"[: len(matrix)])
        outcome = score(case(criteria=nodes, priorities=linked(nodes, matrix)), method="anp", sinks=sinks)
        assert dense(outcome.tables["limit_supermatrix"], nodes)[:, 0] == pytest.approx(expected, abs=5e-5)


def test_the_periodic_water_reservoir_network():
    example = load("anp/water_reservoir_periodic")
    nodes, clusters, recomputed = example["nodes"], example["cluster_of_node"], example["recomputed"]
    assert anp(example["unweighted"], clusters).weights == pytest.approx(recomputed["limit"], abs=1e-7)

    rows = [row for one in example["pairwise"] for row in compared(one["wrt"], one["names"], one["matrix"])]
    given = case(
        criteria=[(name, None, cluster) for name, cluster in zip(nodes, clusters, strict=True)], comparisons=rows
    )
    assert in_order(weights(score(given, method="anp")), nodes) == pytest.approx(recomputed["limit"], abs=1e-6)
    levels = scores(score(given, method="anp", supplier_cluster=clusters[-1]))
    assert in_order(levels, nodes[3:]) == pytest.approx(
        example["expected"]["priorities_within_cluster_as_printed"][3:], abs=5e-4
    )


def test_the_bigburger_network_of_32_nodes():
    example = load("anp/bigburger_32")
    nodes, clusters, expected = example["nodes"], example["cluster_of_node"], example["expected"]["limit"]
    assert anp(example["unweighted"], clusters, example["cluster_matrix"]).weights == pytest.approx(expected, abs=1e-6)

    given = case(
        criteria=[(name, None, cluster) for name, cluster in zip(nodes, clusters, strict=True)],
        priorities=linked(nodes, example["unweighted"]) + linked(example["clusters"], example["cluster_matrix"]),
    )
    assert in_order(weights(score(given, method="anp")), nodes) == pytest.approx(expected, abs=1e-6)
    chains = scores(score(given, method="anp", supplier_cluster=clusters[0]))
    assert in_order(chains, nodes[:3]) == pytest.approx(np.array(expected[:3]) / sum(expected[:3]), abs=1e-5)
