import random
import re
from dataclasses import replace

import pytest

from relagent.logic.formulas import TRUE, And, Atom, Variable, conjuncts
from relagent.pddl.model import Effect
from relagent.pddl.reader import parse_domain
from relagent.pddl.rewrite import rewrite
from relagent.pddl.writer import write_domain
from tests.pddl.samples import small_domain
from tests.pddl.test_rewrite import STYLES, edited, rewritten, scrambled

DOMAIN = """\
(define (domain garden)
  (:requirements :adl :typing :action-costs)
  (:types Tank Bed - Node)
  (:predicates (Pipe ?from ?to - Node) (Open ?n - Node) (Dry))
  (:functions (total-cost) - number)
  (:action lay
    :parameters (?a ?b - Node)
    :precondition (and (Open ?a) (Dry))
    :effect (and (not (Open ?a))  ; shut first
                 (Pipe ?a ?b)
                 (when (Open ?b) (not (Dry)))
                 (forall (?c - Bed) (when (and (Pipe ?b ?c)) (and (Open ?c) (Pipe ?c ?a))))
                 (increase (total-cost) 1)))
  (:action wait
    :parameters (?t - Tank)
    :effect (Dry))
  (:action look
    :parameters (?n - Node)
    :precondition ()))
"""
BELOW = "\n" + " " * 17
NESTED = """(:action odd :parameters (?a - Node) :effect (and (and (Dry)) (when (Dry) (and (Open ?a) ; both
  (forall (?a - Bed) (Open ?a)) (when (Open ?a) (Pipe ?a ?a)))) (when (and) (Dry)) (when (Dry) ())))"""
ODD = DOMAIN.replace("(:action wait", f"{NESTED}\n(:action wait")


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(?a ?b - Node)", "(?a - Tank ?b - Node)"),
        ("(?a ?b - Node)", "(?a - Node ?b - Bed)"),
        ("(?t - Tank)", "(?t - Node)"),
        ("(Open ?a) (Dry))", "(Open ?a) (Dry) (not (= ?a ?b)))"),
        ("(not (Open ?a))", "(Open ?a)"),
        ("(not (Open ?a))", "(not (Open ?b))"),
        ("(Pipe ?a ?b)", "(not (Pipe ?a ?b))"),
        ("(Pipe ?a ?b)", f"(Pipe ?a ?b){BELOW}(Open ?b)"),
        (f"{BELOW}(Pipe ?a ?b)", ""),
        (f"{BELOW}(when (Open ?b) (not (Dry)))", ""),
        ("(when (Open ?b)", "(when (and (Open ?b) (Dry))"),
        ("(when (Open ?b)", "(when (and)"),
        ("(not (Dry))", "(and)"),
        ("(not (Dry))", "(and (not (Dry)) (Open ?a))"),
        ("(and (Pipe ?b ?c))", "(and)"),
        (" (Pipe ?c ?a)", ""),
        (":effect (Dry)", ":effect (and (Dry) (Open ?t))"),
        (":effect (Dry)", ":effect (and)"),
        (":effect (Dry)", ":precondition (Open ?t)\n    :effect (Dry)"),
        (":precondition ()", ":precondition (Dry)"),
        (":precondition ()", ":precondition ()\n    :effect (Open ?n)"),
    ],
)
def test_only_what_differs_is_touched(style, old, new):
    assert DOMAIN.count(old) == 1
    before, after = STYLES[style](DOMAIN), STYLES[style](DOMAIN.replace(old, new))
    assert rewritten(before, after) == after


def test_an_edit_brings_its_requirement():
    before = small_domain("(:action a :parameters (?x ?y) :precondition (p ?x))").replace(":adl", ":typing")
    text = rewritten(before, before.replace(":precondition (p ?x)", ":precondition (= ?x ?y)"))
    assert ":derived-predicates :equality)" in text


def test_an_empty_body_or_condition_is_kept_and_written():
    effects = "(and (when (s) (and)) (forall (?x) (when (p ?x) ())) (when (and) (s)))"
    domain = parse_domain(small_domain(f"(:action a :effect {effects})"))
    assert domain.actions["a"].effects == (
        Effect(condition=Atom("s")),
        Effect((Variable("?x"),), Atom("p", ("?x",))),
        Effect(condition=And((TRUE,)), adds=(Atom("s"),)),
    )
    assert "(when (and) (s))" in write_domain(domain)
    assert parse_domain(write_domain(domain)) == domain


def edited_action(action, chance):
    names = [parameter.name for parameter in action.parameters]

    def atoms(old, terms):
        new = [Atom("pipe", tuple(chance.choices(terms, k=2))) for _ in range(chance.choice([0, 0, 1, 2]))]
        return (*(atom for atom in old if chance.random() < 0.7), *new)

    effects = []
    for effect in action.effects if action.effects[:1] and action.effects[0].is_plain else (Effect(),):
        terms = names + [variable.name for variable in effect.variables]
        new = replace(effect, adds=atoms(effect.adds, terms), deletes=atoms(effect.deletes, terms))
        if not effect.is_plain and chance.random() < 0.3:
            new = replace(new, condition=edited(effect.condition, terms, chance))
        effects += [new] * bool(new.adds or new.deletes or new.costs)
    parameters = [
        replace(p, types=chance.choice([p.types, ("bed",), ("object",)])) for p in action.parameters
    ]
    precondition = edited(action.precondition, names, chance)
    return replace(action, parameters=tuple(parameters), precondition=precondition, effects=tuple(effects))


def meaning(action):
    done = [
        (str(effect.variables), str(conjuncts(effect.condition)), field, str(item))
        for effect in action.effects
        for field in ("adds", "deletes", "costs")
        for item in getattr(effect, field)
    ]
    return action.parameters, action.precondition, sorted(done)


@pytest.mark.parametrize("seed", range(10))
def test_random_edits_read_back_and_keep_comments_and_line_ends(seed):
    chance = random.Random(seed)
    for _ in range(15):
        text = chance.choice([ODD, scrambled(ODD, chance), re.sub(r";.*\n|\s+(?=[(?])|\n(?= *\()", "", ODD)])
        domain = parse_domain(text.replace("\n", "\r\n"))
        actions = {name: edited_action(action, chance) for name, action in domain.actions.items()}
        result = rewrite(domain, replace(domain, actions=actions))
        again = parse_domain(result)
        assert list(map(meaning, again.actions.values())) == list(map(meaning, actions.values()))
        assert re.findall(";[^\r\n]*", result) == re.findall(";.*", text)
        assert result.count("\n") == result.count("\r\n") == result.count("\r")
