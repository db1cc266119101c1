import ssoa
from tests.support import write_case


def run_with(folder, bolts, nuts, **overrides):
    rows = [
        f"{item},2026-{month:02},{quantity}\n"
        for item, quantities in (("bolt", bolts), ("nut", nuts))
        for month, quantity in enumerate(quantities, 1)
    ]
    write_case(folder, demand_history="item,period,quantity\n" + "".join(rows), case="allocation: false")
    return ssoa.run(folder, overrides=overrides)


def test_each_run_scores_the_last_forecast_of_the_periods_that_have_passed(tmp_path):
    assert run_with(tmp_path, [90, 110], [7, 7])["forecast_accuracy"].is_empty()
    # A run for the same month has nothing to score, and its forecast replaces the first.
    assert run_with(tmp_path, [95, 105], [5, 5])["forecast_accuracy"].is_empty()
    for _ in range(2):
        # The nuts' March is unknown, and their absent April a zero.
        scored = run_with(tmp_path, [95, 105, 102, 300], [5, 5, ""])["forecast_accuracy"]
        assert scored.drop("p05", "p95", "site").rows() == [
            ("bolt", "2026-03", 2, 1, 100, 102, -2, True),
            ("bolt", "2026-04", 2, 2, 100, 300, -200, False),
            ("nut", "2026-04", 2, 2, 5, 0, 5, None),
        ]


def test_nothing_from_as_of_on_is_scored(tmp_path):
    run_with(tmp_path, [1] * 6, [2] * 6, as_of="2026-03")
    assert set(run_with(tmp_path, [1] * 6, [2] * 6, as_of="2026-04")["forecast_accuracy"]["period"]) == {"2026-03"}
