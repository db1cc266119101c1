"""From the input tables to checked selections and their result tables."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ssoa.dictionary import TABLES, Tables
from ssoa.dictionary.selection import SELECTED_FROM
from ssoa.errors import Problem, stop_at_errors
from ssoa.outcome import Outcome
from ssoa.selection.case import Pair, SelectionCase, read_case
from ssoa.selection.checker import Audit, SelectionChecker
from ssoa.selection.checks import missing_scores, training_problems, unused_figures
from ssoa.selection.diagnosis import NO_SELECTION, explain_infeasibility, shortfalls
from ssoa.selection.diversity import Metric, collective_diversity, diversity
from ssoa.selection.model import build_model
from ssoa.selection.search import Selections, find_selections
from ssoa.settings.selection import SelectionSettings
from ssoa.solver import Deadline, compile_model
from ssoa.wording import counted, quoted


def find_problems(
    tables: Tables, settings: SelectionSettings, *, offers_follow: bool = False, scores_follow: bool = False
) -> list[Problem]:
    """All that shows without solving. Offers and scores that an earlier stage is yet to compute are not missed."""
    problems = list(training_problems(tables["trainings"], settings.budgets))
    if tables["offers"].is_empty():
        message = (
            "A shortlist chooses among offers, and the case has none. Add an offers table, or remove this section."
        )
        return problems if offers_follow else [*problems, Problem(message, setting="selection")]
    case = read_case(tables, settings.budgets)
    unscored = () if scores_follow else missing_scores(case)
    return [*problems, *unused_figures(tables, case), *unscored, *shortfalls(case)]


def select(tables: Tables, settings: SelectionSettings) -> Outcome:
    """The best selection of suppliers and its diverse alternatives. Tables that the case lacks may be left out."""
    deadline = Deadline.after(settings.time_limit)
    tables = {name: TABLES[name].frame(tables.get(name, ())) for name in SELECTED_FROM}
    stop_at_errors(find_problems(tables, settings), "The input cannot be used for shortlists.", NO_SELECTION)
    case = read_case(tables, settings.budgets)
    model = build_model(case)
    compiled = compile_model(model, [model.score])
    found = find_selections(compiled.program, settings.count, settings.diversity, deadline)
    if not len(found.vectors):
        raise explain_infeasibility(case, model, deadline)
    pairs, columns = case.awards, compiled.columns(model.award[pair] for pair in case.awards)
    awards = [[pair for pair, on in zip(pairs, vector[columns], strict=True) if on] for vector in found.vectors]
    checker = SelectionChecker(tables, settings.budgets)
    audits = [
        _confirmed(checker.audit(set(chosen)), compiled.objective_values(vector)[0], case)
        for chosen, vector in zip(awards, found.vectors, strict=True)
    ]
    rows = {
        "selections": _selection_rows(case, found, awards, audits, settings.diversity),
        "selection_awards": _award_rows(case, awards),
        "selection_suppliers": _supplier_rows(case, awards),
        "selection_budgets": _budget_rows(case, audits),
    }
    written = {name: TABLES[name].frame(each) for name, each in rows.items()}
    return Outcome(written, _summary(written), list(_search_problems(found, settings)))


def _confirmed(audit: Audit, score: float, case: SelectionCase) -> Audit:
    rounding = 1e-9 * max(map(abs, case.scores.values()), default=0)
    if audit.broken or not math.isclose(audit.score, score, abs_tol=rounding):
        raise AssertionError(f"the checker rejects a selection that the model scores at {score}: {audit}")
    return audit


def _selection_rows(
    case: SelectionCase, found: Selections, awards: Sequence[Sequence[Pair]], audits: Sequence[Audit], metric: Metric
) -> Iterator[Mapping[str, object]]:
    best = audits[0].score
    for index, audit in enumerate(audits):
        earlier, so_far = found.vectors[:index], found.vectors[: index + 1]
        # Twelve digits keep the rounding error of a sum from showing as a gap between equal scores.
        gap = max(round((best - audit.score) / abs(best), 12), 0.0) if best else None
        yield {
            "selection": index + 1,
            "score": audit.score,
            "gap": 0.0 if audit.score == best else gap,
            "diversity": float(diversity(so_far[-1:], earlier, metric)[0]) if index else None,
            "collective_diversity": collective_diversity(so_far, case.choices) if index else None,
            "suppliers": len({supplier for supplier, _ in awards[index]}),
            "proved": found.proved[index],
        }


def _award_rows(case: SelectionCase, awards: Sequence[Sequence[Pair]]) -> Iterator[Mapping[str, object]]:
    for number, chosen in enumerate(awards, start=1):
        for supplier, item in sorted(chosen):
            yield {"selection": number, "supplier": supplier, "item": item, "score": case.scores[supplier, item]}


def _supplier_rows(case: SelectionCase, awards: Sequence[Sequence[Pair]]) -> Iterator[Mapping[str, object]]:
    items = Counter(supplier for chosen in awards for supplier, _ in chosen)
    selections = Counter(supplier for chosen in awards for supplier in {supplier for supplier, _ in chosen})
    for supplier in sorted(case.suppliers, key=lambda name: (-selections[name], -items[name])):
        yield {
            "supplier": supplier,
            "selections": selections[supplier],
            "share": selections[supplier] / len(awards),
            "mean_items": items[supplier] / len(awards),
        }


def _budget_rows(case: SelectionCase, audits: Sequence[Audit]) -> Iterator[Mapping[str, object]]:
    for number, audit in enumerate(audits, start=1):
        for budget in case.budgets:
            spend = audit.spend.get(budget.name, 0.0)
            yield {"selection": number, "budget": budget.name, "spend": spend, "available": budget.available}


def _search_problems(found: Selections, settings: SelectionSettings) -> Iterator[Problem]:
    count = len(found.proved)
    if found.exhausted:
        message = f"The limits allow only {counted(count, 'shortlist')}, not the {settings.count:,} asked for."
        yield Problem(message, "note", setting="selection.count")
    elif count < settings.count:
        message = f"The time limit passed after {count:,} of {settings.count:,} shortlists. More time may find more."
        yield Problem(message, "warning", setting="selection.time_limit")
    if unproved := found.proved.count(False):
        message = (
            f"Time ran out before {unproved:,} of {counted(count, 'shortlist')} could be proved the best for their "
            "place. They meet every limit, but more time may find better ones."
        )
        yield Problem(message, "warning", setting="selection.time_limit")


def _summary(results: Tables) -> str:
    selections = results["selections"]
    line = f"{counted(len(selections), 'shortlist')}; the best scores {selections['score'][0]:,.6g}"
    key = results["selection_suppliers"].filter(share=1)["supplier"]
    if len(selections) > 1 and len(key):
        line += f"; in all of them: {quoted(key, most=4)}"
    return line if selections["proved"].all() else f"{line}; not proved best in the time allowed"
