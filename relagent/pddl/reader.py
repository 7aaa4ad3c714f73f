"""Domains and problems from files or from text. A fault in one is an `InputError` that says where."""

from __future__ import annotations

from pathlib import Path

from relagent.files import read_source
from relagent.pddl.domains import parse_domain
from relagent.pddl.model import Domain, Problem
from relagent.pddl.problems import parse_problem

__all__ = ["parse_domain", "parse_problem", "read_domain", "read_problem"]


def read_domain(path: str | Path) -> Domain:
    """The domain in a PDDL file. Warnings are in its `notices`."""
    return parse_domain(read_source(path))


def read_problem(path: str | Path, domain: Domain) -> Problem:
    """The problem in a PDDL file, checked against its domain. Warnings are in its `notices`."""
    return parse_problem(read_source(path), domain)
