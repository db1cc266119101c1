"""For each losing bid, the price and the score at which it would get a share."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ssoa.allocation.evaluator import Evaluator
from ssoa.allocation.tables import complete_tables
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.dictionary.tender import PRICE_TO_WIN
from ssoa.errors import Problem
from ssoa.objectives import SCORES
from ssoa.outcome import Outcome
from ssoa.progress import report_progress
from ssoa.settings import Settings
from ssoa.solver import Deadline
from ssoa.tender.analysis import bid_terms
from ssoa.tender.margins.levers import Lever, price_lever, score_lever
from ssoa.tender.margins.scope import OutOfTimeError
from ssoa.tender.margins.search import bracket
from ssoa.tender.margins.shortcuts import Shortcuts
from ssoa.tender.margins.weighed import Pair, solved_award
from ssoa.wording import counted

Bid = Mapping[str, Any]

# Too low a price can fail a rule on spend, so prices are tried from the top down.
_LADDERS = {"price": (0.1, 0.3, 0.6, 0.9, 0.99), "score": (1.0,)}
_NO_ROOM = "The rules and limits leave it no share."
_NO_TIME = "Not worked out within tender.time_limit."
_AS_IT_IS = "As it is, it has a share in a plan that is at least as good as the recommended one."


@dataclass(frozen=True)
class _Answer:
    effort: float | None = None
    basis: str | None = None
    remark: str | None = None

    @property
    def is_proved(self) -> bool:
        return self.basis in ("exact", "solved")


def prices_to_win(tables: Tables, settings: Settings) -> Outcome:
    """`tables` are those that the plan was made from, with `orders` and `allocation_objectives`."""
    deadline, tables = Deadline.after(settings.tender.time_limit), {**tables, **complete_tables(tables)}
    study = _Study(tables, settings, deadline)
    with suppress(OutOfTimeError):
        study.estimate()
    with suppress(OutOfTimeError):
        study.prove()
    rows = PRICE_TO_WIN.frame(study.rows())
    proved = Counter(name for (name, _), answer in study.answers.items() if answer.is_proved)
    summary = f"{counted(len(rows), 'losing bid')}; {proved['price']:,} of their prices proved"
    problems = []
    if unproved := sum(not answer.is_proved for answer in study.answers.values()):
        message = f"Of the prices and scores to win, {unproved:,} are not proved. A higher limit proves more."
        problems.append(Problem(message, "warning", setting="tender.time_limit"))
    return Outcome({"price_to_win": rows}, summary, problems)


class _Study:
    def __init__(self, tables: Tables, settings: Settings, deadline: Deadline) -> None:
        self._tables, self._settings, self._deadline = tables, settings, deadline
        evaluator = Evaluator(tables, settings)
        losing = bid_terms(evaluator, tables).join(tables["orders"], on=["supplier", "item"], how="anti")
        self._bids = {(bid["supplier"], bid["item"]): bid for bid in losing.iter_rows(named=True)}
        self._best_score = evaluator.scale.best
        self.answers = {
            (name, pair): self._without_solving(name, bid)
            for name in (("price", "score") if losing["score"].count() else ("price",))
            for pair, bid in self._bids.items()
        }
        prices, scores = ({pair: self._bids[pair][name] for pair in self._open(name)} for name in _LADDERS)
        levers = (price_lever(prices), score_lever(scores, self._best_score))
        self._levers = {lever.name: lever for lever in levers if lever.ends}
        self._shortcuts: Shortcuts | None = None

    def _without_solving(self, name: str, bid: Bid) -> _Answer:
        allocation = self._settings.allocation
        if bid["barred"] and (name, bid["barred_by"]) != ("price", "max_price"):
            return _Answer(None, "exact", f"It is barred: {bid['barred']}.")
        if not bid["has_room"]:
            return _Answer(None, "exact", "It has no room for an order of its smallest size.")
        if name == "price" and not bid["price"]:
            return _Answer(None, "exact", "It asks nothing already.")
        if name == "score" and {*allocation.traded, *allocation.limits}.isdisjoint(SCORES):
            return _Answer(None, "exact", "The plan does not weigh scores.")
        if name == "score" and bid["score"] >= self._best_score:
            return _Answer(None, "exact", "It has the best score on the scale already.")
        return _Answer(remark=_NO_TIME)

    def _open(self, name: str) -> list[Pair]:
        """The closest first."""
        unproved = {pair: found for (own, pair), found in self.answers.items() if own == name and not found.is_proved}
        return sorted(unproved, key=lambda pair: 1.0 if (effort := unproved[pair].effort) is None else effort)

    def estimate(self) -> None:
        """With all other items' orders held. That is exact for an item that nothing ties to the others."""
        if not self._levers or self._settings.allocation.plan_for == "scenarios":
            return
        levers, orders = list(self._levers.values()), self._tables["orders"]
        wanted = [(name, pair) for name in self._levers for pair in self._open(name)]
        shortcuts = self._shortcuts = Shortcuts(self._tables, self._settings, levers, orders, self._deadline)
        for done, (name, pair) in enumerate(wanted):
            report_progress("Working out what it takes to win", done, len(wanted))
            if shortcuts.covers(pair):
                effort = shortcuts.with_others_held(name, pair)
                if shortcuts.stands_alone(pair[1]) and shortcuts.only_moves_costs(name, pair, effort):
                    self.answers[name, pair] = self._exact(shortcuts, name, pair, effort)
                else:
                    remark = None if effort is not None else "None was found while the other items' awards stand."
                    self.answers[name, pair] = _Answer(effort, "estimate", remark)

    def prove(self) -> None:
        """Prices before scores, and the bids that are closest to winning first."""
        for name, lever in self._levers.items():
            if shortcuts := self._shortcuts:
                wanted = [pair for pair in self._open(name) if shortcuts.only_moves_costs(name, pair, 0)]
                for pair in shortcuts.confirmed_together(name, wanted):
                    self.answers[name, pair] = self._exact(shortcuts, name, pair, self.answers[name, pair].effort)
            wanted = self._open(name)
            for done, pair in enumerate(wanted):
                report_progress(f"Proving the {name}s to win", done, len(wanted))
                self.answers[name, pair] = self._by_shortcut(name, pair) or self._by_trials(lever, pair)

    def _by_shortcut(self, name: str, pair: Pair) -> _Answer | None:
        if (shortcuts := self._shortcuts) and shortcuts.only_moves_costs(name, pair, 0):
            effort = shortcuts.with_all_free(name, pair)
            if shortcuts.only_moves_costs(name, pair, effort):
                return self._exact(shortcuts, name, pair, effort)
        return None

    def _exact(self, shortcuts: Shortcuts, name: str, pair: Pair, effort: float | None) -> _Answer:
        if effort is not None:
            return _Answer(effort, "exact", None if effort else _AS_IT_IS)
        if name == "score":
            is_shut_out = self.answers["price", pair].remark == _NO_ROOM
            return _Answer(None, "exact", _NO_ROOM if is_shut_out else self._not_even_the_best())
        if not shortcuts.has_room(pair):
            return _Answer(None, "exact", _NO_ROOM)
        return _Answer(None, "exact", f"Even for nothing, it is not worth {_burdens(self._bids[pair])}.")

    def _by_trials(self, lever: Lever, pair: Pair) -> _Answer:
        def wins(effort: float) -> bool:
            if self._shortcuts and self._shortcuts.is_trusted(lever.name, pair, effort):
                return self._shortcuts.wins_at(lever.name, pair, effort)
            return pair in solved_award(lever.pulled(self._tables, {pair: effort}), self._settings, self._deadline)

        bid, guess = self._bids[pair], self.answers[lever.name, pair].effort
        if bid["barred_by"] == "max_price":
            guess = 1 - bid["max_price"] / bid["price"]
        if (effort := bracket(wins, guess, _LADDERS[lever.name])) is not None:
            return _Answer(effort, "solved")
        if lever.name == "score":
            return _Answer(None, "solved", self._not_even_the_best())
        tried = f"It gets no share at any price tried, down to {1 - _LADDERS['price'][-1]:.0%} of its own"
        return _Answer(None, "solved", f"{tried}: a rule shuts it out, or it is not worth {_burdens(bid)}.")

    def _not_even_the_best(self) -> str:
        return f"Not even the best score, {amount(self._best_score)}, gets it a share at this price."

    def rows(self) -> Iterator[dict[str, object]]:
        for pair in self._bids:
            row: dict[str, object] = {"supplier": pair[0], "item": pair[1]}
            for name in _LADDERS:
                if answer := self.answers.get((name, pair)):
                    row |= {f"{name}_basis": answer.basis, f"{name}_remark": answer.remark}
                    if answer.effort is not None:
                        row[name] = float(f"{self._levers[name].figure(pair, answer.effort):.10g}")
            yield row


def _burdens(bid: Bid) -> str:
    costs = {"contract cost": "contract_cost", "order cost": "order_cost", "delivery cost": "delivery_cost"}
    named = [f"its {label} of {amount(bid[column])}" for label, column in costs.items() if bid[column]]
    named += ["the costs that come on top of each unit"] if bid["extra_per_unit"] > 0 else []
    return " and ".join(named) or "what it would do to the rest of the plan"
