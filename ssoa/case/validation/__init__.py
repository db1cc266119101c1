"""Checks a case's tables: each against its expectation suites, and then against one another."""

from collections.abc import Iterable

from ssoa.case.opening import Case
from ssoa.case.validation.gate import check_expectations
from ssoa.case.validation.own_suites import read_own_suites
from ssoa.case.validation.relations import check_relations
from ssoa.dictionary import Tables
from ssoa.errors import Problem


def validate(case: Case, tables: Tables, already: Iterable[Problem] = ()) -> list[Problem]:
    """The problems of `tables`, without those that follow from one that was `already` found in reading."""
    errors = [problem for problem in already if problem.severity == "error"]
    own, problems = read_own_suites(case)
    problems += check_expectations(tables, own, errors)
    return problems + check_relations(tables, errors)
