"""No repair is listed twice."""

import json
from types import SimpleNamespace

import pytest

from relagent.budget import Budget
from relagent.learners.repair.report.doubts import Doubts

DOMAIN = """(define (domain dial) (:requirements :adl :derived-predicates)
  (:constants n1 n2 n3 n4) (:predicates (shows ?n) (follows ?n ?m))
  (:derived (follows ?n ?m) (or CASES))
  (:action turn :parameters (?n ?m) :precondition (and (shows ?n) (follows ?n ?m))
    :effect (and (not (shows ?n)) (shows ?m))))"""


@pytest.mark.parametrize("pairs", [("12", "21", "24", "34"), ("12", "13", "43", "34")])
def test_each_repair_of_a_table_reads_differently(relagent, tmp_path, pairs):
    cases = " ".join(f"(and (= ?n n{n}) (= ?m n{m}))" for n, m in pairs)
    (tmp_path / "domain.pddl").write_text(DOMAIN.replace("CASES", cases))
    (tmp_path / "p.pddl").write_text("(define (problem p) (:init (shows n1)) (:goal (shows n4)))")
    (tmp_path / "p.plan").write_text("(turn n1 n2)\n(turn n2 n3)\n(turn n3 n4)")
    (tmp_path / "bad").mkdir()
    (tmp_path / "bad" / "p.plan").write_text("; fails at step 1\n(turn n1 n4)")
    result = relagent(
        "learn-derived", tmp_path / "domain.pddl", tmp_path, "--invalid", tmp_path / "bad", "--json"
    )
    report = json.loads(result.stdout)
    repairs = [
        [edit["description"] for edit in report["edits"]],
        *(r["edits"] for r in report["alternatives"]),
    ]
    assert len(set(map(frozenset, repairs))) == len(repairs) > 1


def test_a_question_at_the_edge_of_an_edit_is_sought_in_every_problem():
    edit = SimpleNamespace(head="p")
    doubts, near = Doubts.__new__(Doubts), SimpleNamespace(edits=())
    silent = SimpleNamespace(askable=lambda other: [])
    telling = SimpleNamespace(askable=lambda other: ["a state"], question=lambda state, other: (state, other))
    doubts._chosen, doubts._edges, doubts._budget = near, [near], Budget()
    doubts._questioner = SimpleNamespace(samples=[silent, telling])
    assert doubts._at_edge(edit) == ("a state", near)
