import pytest

import ssoa
from ssoa.case import open_case, read_tables
from ssoa.tasks.scoring import STAGE
from tests.cases import bolts

CRITERIA = "criterion\nA\nB\nC\n"
SOUND = "goal,A,B,2,Ana\ngoal,A,C,4,Ana\ngoal,B,C,2,Ana\n"
CIRCULAR = "goal,A,B,5,Bo\ngoal,A,C,1/3,Bo\ngoal,B,C,3,Bo\n"
RATINGS = "supplier,criterion,rating,expert\n" + "".join(f"{s},{c},3,Ana\n" for s in ("Cheap", "Green") for c in "ABC")


def case(folder, comparisons, ratings=RATINGS, scoring=""):
    return bolts(
        folder,
        criteria=CRITERIA,
        comparisons="context,element,other,value,expert\n" + comparisons,
        ratings=ratings,
        case=f"allocation: false\nscoring: {{rating_scale: [1, 5], sensitivity: {{trials: 0}}, {scoring}}}",
    )


def scored(folder):
    given = open_case(folder)
    return STAGE.run(read_tables(given).tables, given.settings)


def test_an_inconsistent_expert_and_the_group_both_draw_a_warning(tmp_path, cli):
    _, said = cli("run", case(tmp_path, SOUND + CIRCULAR), "--direct")
    run = ssoa.run(tmp_path / "bolts")
    ratios = dict(run["consistency"]["expert", "ratio"].rows())
    assert ratios["Bo"] > 1 > ratios[None] > 0.1
    assert f"{ratios['Bo']:.2f} for Bo" in said
    assert f"{ratios[None]:.2f} under goal" in said
    assert run["problems"]["message"].str.contains("Revisit").sum() == 2


def test_the_setting_leaves_that_expert_out(tmp_path):
    run = scored(case(tmp_path, SOUND + CIRCULAR, scoring="leave_out_inconsistent: true")).tables
    assert run["criteria_weights"].sort("criterion")["weight"].to_list() == pytest.approx([4 / 7, 2 / 7, 1 / 7])
    assert dict(run["consistency"]["expert", "left_out"].rows()) == {None: None, "Ana": False, "Bo": True}


def test_the_last_expert_is_not_left_out(tmp_path):
    run = scored(case(tmp_path, CIRCULAR, scoring="leave_out_inconsistent: true")).tables
    assert not run["consistency"]["left_out"].any()


def test_raters_who_disagree_are_named(tmp_path):
    outcome = scored(case(tmp_path, SOUND, RATINGS + "Cheap,A,1,Bo\nCheap,A,5,Cy\nGreen,A,4,Bo\n"))
    (message,) = [problem.message for problem in outcome.problems if problem.severity == "warning"]
    assert "1 by Bo, 3 by Ana and 5 by Cy" in message
