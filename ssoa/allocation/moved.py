"""Modules that the first release's method pages pointed to. Their names stay importable; their arguments may differ."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_HERE = "ssoa.allocation."
# For each old module, the modules that hold its names now. One with a leading dot is in this package.
_MODULES = {
    "checker": [".evaluator"],
    "diagnosis": [".diagnose"],
    "rule_costs": [".analyses.rule_costs"],
    "suspects": ["ssoa.solver.trials"],
    "transfer": [".analyses.transfer"],
    "model.changes": [".model.terms.change_cost"],
    "model.objectives": [".model.terms.objectives"],
    "model.orders": [".model.terms.fixed_costs", ".model.terms.order_multiple"],
    "model.prices": [".model.terms.price_breaks"],
    "model.quality": [".model.terms.rates"],
    "model.reading": [".model"],
    "model.rules": [".model.terms.rules"],
    "model.stock": [".model.terms.stock"],
    "model.suppliers": [".model.terms.supplier_capacity", ".model.terms.transport"],
    "uncertainty": [],
    "uncertainty.cover": [".stochastic.cover"],
    "uncertainty.cuts": [".stochastic.cuts"],
    "uncertainty.cutting": ["ssoa.solver.l_shaped"],
    "uncertainty.descent": ["ssoa.solver.l_shaped.descent"],
    "uncertainty.estimates": [".stochastic.estimates"],
    "uncertainty.part": [".model.terms.scenarios"],
    "uncertainty.playout": [".evaluator.scenarios"],
    "uncertainty.recourse": [".stochastic.recourse"],
    "uncertainty.simulation": [".simulation"],
}
_RENAMED = {
    "Checker": "Evaluator",
    "CuttingSolver": "LShapedSolver",
    "Playbook": "Simulator",
    "add_prices": "add_price_breaks",
    "add_quantities": "add_order_multiple",
}


class _OldModules(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_old = fullname.startswith(_HERE) and fullname.removeprefix(_HERE) in _MODULES
        return ModuleSpec(fullname, self, is_package=True) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        for successor in _MODULES[module.__name__.removeprefix(_HERE)]:
            names = vars(import_module(successor, __package__))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("__")})
            vars(module).update({old: names[new] for old, new in _RENAMED.items() if new in names})


def keep_importable() -> None:
    sys.meta_path.append(_OldModules())
