"""The exports, run by SWI-Prolog and Graphviz."""

import json
import os
import shutil
import subprocess

import pytest

from relagent.agents.agent_file import parse_agent
from relagent.agents.exports.policy_forms import policy_prolog
from relagent.agents.protocols import Percept
from relagent.learners.goals.formats.forms import goals_prolog
from relagent.learners.rrl.formats.forms import tree_prolog
from relagent.pddl.model import Step
from relagent.pddl.reader import parse_domain, parse_problem

NAMES = ["initialization", "discontiguous", "dynamic", "table", "multifile", "mod", "is", "café", "o'x"]
DOMAIN_TEXT = f"""(define (domain dépôt) (:types box crate) (:constants {" ".join(NAMES)} - box)
  (:predicates (atom ?x) (length ?x ?y) (halt) (dynamic))
  (:functions (mass ?x) (size ?x) (age ?x))
  (:action write :parameters (?x - box) :effect (atom ?x)))"""
DOMAIN = parse_domain(DOMAIN_TEXT)
PROBLEM = parse_problem("(define (problem p) (:domain dépôt) (:goal (atom mod)))", DOMAIN)
PERCEPT = Percept(
    frozenset({("atom", "café"), ("length", "is", "table"), ("dynamic",)}),
    {("mass", "is"): 1.99999995, ("size", "is"): 0, ("size", "mod"): 1e-7},
)
GIVEN = f"""
fact(atom('café')).
is_a(X, box) :- member(Text, {json.dumps(NAMES, ensure_ascii=False)}), atom_string(X, Text).
fact(length(is, table)). fact('dynamic'). fact('goal:atom'(mod)).
is_a(X, object) :- is_a(X, box).
value(mass(is), 1.99999995). value(size(is), 0). value(size(mod), 1.0e-7).
"""


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def agent_text(kind, sections):
    return f"(define (agent zoë) (:format 1) (:kind {kind}) (:domain dépôt) {sections})"


@pytest.fixture
def ask(tmp_path):
    """The names X for which the query holds. There must be no warning, even in a locale without UTF-8."""

    def ask(program, query):
        main = f"main :- set_stream(user_output, encoding(utf8)), forall(({query}), writeln(X)).\n"
        (tmp_path / "a.pl").write_text(program + GIVEN + main, encoding="utf-8")
        command = ["swipl", "-q", "-g", "main", "-t", "halt", tmp_path / "a.pl"]
        env = os.environ | {"LC_ALL": "C"}
        result = subprocess.run(command, capture_output=True, encoding="utf-8", env=env, timeout=60)
        assert (result.returncode, result.stderr) == (0, "")
        return result.stdout.split()

    return ask


def choice(agent):
    agent.start(DOMAIN, PROBLEM)
    return agent.decide(PERCEPT, lambda: [Step("write", (name,)) for name in NAMES]).action.args[0]


@needs("swipl")
def test_prolog_takes_any_name_and_unused_variables(ask):
    others = " ".join(f"(not (= {name} ?x)) (not (= ?x {name}))" for name in NAMES if name != "café")
    unused = "(exists (?u - (either box crate)) (dynamic)) (forall (?v ?é) (not (halt))) (atom ?x)"
    condition = f"(and {others} {unused} (or (halt) (exists (?w) (length is table))))"
    policy = parse_agent(agent_text("policy", f"(:rule table :if {condition} :do (write ?x))"), DOMAIN)
    assert ask(policy_prolog(policy), "decide(_, write(X))") == [choice(policy)] == ["café"]
    goals = parse_agent(agent_text("goals", f"(:select :do (write ?x) :if {condition})"), DOMAIN)
    assert ask(goals_prolog(goals), "may_start(top, action(write(X)))") == ["café"]


@needs("swipl")
@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("(and (> (mass ?x) 1.9999999) (< (mass ?x) 1e22))", "is"),
        ("(> (/ 1 (size ?x)) -1e-9)", "mod"),
        ("(and (not (< (/ (mass ?x) (size ?x)) 1)) (not (>= (/ 0 0) 0)) (length ?x table))", "is"),
        ("(and (not (< (age ?x) 1)) (atom ?x))", "café"),
        ("(> (wanted ?x) 0)", "mod"),
    ],
)
def test_prolog_reckons_as_the_tree_does(ask, test, expected):
    count = "(:count (wanted ?x) (?y) (and (open:atom ?y) (= ?x ?y)))"
    tree = parse_agent(agent_text("tree", f"{count} (:q-tree (write ?x) (if {test} 1 0))"), DOMAIN)
    assert set(ask(tree_prolog(tree), "proposes(leaf1, write(X))")) == {choice(tree)} == {expected}


@needs("dot")
@pytest.mark.parametrize(
    ("kind", "sections"),
    [
        ("policy", "(:rule node :if (atom café) :do (write o'x))"),
        ("goals", "(:goal (edge)) (:select :under (edge) :do (write o'x) :if (atom café))"),
        ("skills", "(:skill (atom o'x) :start (atom café) :do (write o'x))"),
        ("tree", "(:q-tree (write ?x) (if (< (mass café) 1.9999999) 1 0))"),
    ],
)
def test_graphviz_draws_each_kind(relagent, tmp_path, kind, sections):
    (tmp_path / "d.pddl").write_text(DOMAIN_TEXT, encoding="utf-8")
    export = relagent(
        "export", "-", "--domain", tmp_path / "d.pddl", "--format", "dot", stdin=agent_text(kind, sections)
    )
    result = subprocess.run(["dot", "-Tsvg"], input=export.stdout_bytes, capture_output=True, timeout=60)
    assert (result.returncode, result.stderr) == (0, b"")
    assert "café" in result.stdout.decode()
