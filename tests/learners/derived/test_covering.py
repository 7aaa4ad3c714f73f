"""FODRL, FOCL and FOIL on small problems whose answers are known."""

from dataclasses import replace

import pytest

from benchmarks.rao import MEMBER_THEORIES, about_breakers, member_job, psr_jobs
from relagent.errors import InputError
from relagent.learners.derived import covering
from relagent.learners.derived.algorithms import ALGORITHMS, FROM_EXAMPLES, learn_derived
from relagent.learners.derived.cross_validation import cross_validate, mean
from relagent.logic.formulas import predicates_in
from relagent.logic.strata import stratify
from relagent.logic.text import rule_text
from relagent.planning.unexplained import unexplained

each_learner = pytest.mark.parametrize("name", FROM_EXAMPLES)


def learned_text(name, job):
    return [rule_text(rule) for rule in ALGORITHMS[name](job).domain.rules]


def facts(predicate, *rows):
    return " ".join(f"({predicate} {' '.join(row)})" for row in rows)


@each_learner
@pytest.mark.parametrize(
    ("init", "body"),
    [
        (facts("q", *"abc"), "q(?x)"),
        (facts("q", *"def"), "not q(?x)"),
        (facts("r", "ak", "bk", "ck", "da", "eb", "fc"), "r(?x, k)"),
        (facts("r", "ga", "hb", "ic"), "for some ?x2, r(?x2, ?x)"),
        (facts("r", "dg", "eg", "fh"), "not (for some ?y, r(?x, ?y))"),
        (
            facts("r", "ag", "bh", "ci", "dj", "ej", "fj") + facts("q", *"ghi"),
            "for some ?y, r(?x, ?y) and q(?y)",
        ),
    ],
)
def test_each_kind_of_literal_is_found(labelled, name, init, body):
    job = labelled("(p ?x) (q ?x) (r ?x ?y)", "", "a b c d e f g h i j", init, p=("abc", "def"))
    assert learned_text(name, job) == [f"p(?x) if {body}"]


@each_learner
def test_a_disjunction_takes_two_rules(labelled, name):
    job = labelled(
        "(p ?x) (q ?x) (s ?x)", "", "a b c d e", facts("q", *"ab") + facts("s", "c"), p=("abc", "de")
    )
    assert learned_text(name, job) == ["p(?x) if q(?x)", "p(?x) if s(?x)"]


@pytest.mark.parametrize("name", ["fodrl", "focl"])
def test_an_activation_set_is_taken_whole_and_its_wrong_condition_pruned(labelled, name):
    theory = """(:derived (p ?x) (and (h ?x) (wrong ?x)))
                (:derived (h ?x) (exists (?y ?z) (and (r ?x ?y) (r ?y ?z) (q ?z))))"""
    init = facts("r", "ae", "be", "cf", "df", "eg", "fh") + facts("q", "g") + facts("wrong", "h")
    job = labelled(
        "(p ?x) (h ?x) (q ?x) (r ?x ?y) (wrong ?x)", theory, "a b c d e f g h", init, p=("ab", "cd")
    )
    assert learned_text(name, job)[-1] == "p(?x) if for some ?y, ?z, r(?x, ?y) and r(?y, ?z) and q(?z)"


def test_foil_does_not_read_the_theory(grid_job):
    def observed_rules(domain):
        rules = learn_derived(domain, grid_job.valid, algorithm="foil").domain.rules
        return {rule for rule in rules if rule.head.predicate != "conducts"}

    assert observed_rules(grid_job.domain) == observed_rules(replace(grid_job.domain, rules=()))


@pytest.mark.parametrize("name", ["fodrl", "focl"])
def test_given_rules_that_fit_every_example_stay(labelled, name):
    job = labelled("(p ?x) (q ?x)", "(:derived (p ?x) (or (q ?x) (= ?x k)))", "a b", "(q a)", p=("a", "b"))
    assert ALGORITHMS[name](job).domain == job.domain


@each_learner
def test_predicates_that_deny_each_other_stay_stratified(labelled, name):
    job = labelled("(p ?x) (n ?x) (q ?x)", "", "a b c d", facts("q", *"ab"), p=("ab", "cd"), n=("cd", "ab"))
    domain = ALGORITHMS[name](job).domain
    assert len(stratify(domain.rules)) == 2
    assert unexplained(domain, job.valid) == []


@pytest.mark.parametrize(("name", "order"), [("fodrl", "pnpn"), ("foil", "ppnn")])
def test_only_in_fodrl_do_predicates_take_turns(labelled, name, order):
    init = "(q a) (s b) (t c) (u d)"
    job = labelled(
        "(p ?x) (n ?x) (q ?x) (s ?x) (t ?x) (u ?x)", "", "a b c d e", init, p=("ab", "cde"), n=("cd", "abe")
    )
    assert "".join(rule.head.predicate for rule in ALGORITHMS[name](job).domain.rules) == order


@pytest.mark.parametrize("name", ["focl", "foil"])
def test_member_is_learned_as_a_recursion_that_holds_for_new_lists(name):
    domain = ALGORITHMS[name](member_job("wrong", 120, seed=0)).domain
    assert any("member" in predicates_in(rule.body) for rule in domain.rules)
    assert unexplained(domain, member_job("wrong", 300, seed=1).valid) == []


def test_fodrl_learns_flat_rules():
    domain = ALGORITHMS["fodrl"](member_job("incomplete", 120, seed=0)).domain
    assert {name for rule in domain.rules for name in predicates_in(rule.body)} == {"components"}


@pytest.mark.parametrize("theory", MEMBER_THEORIES)
def test_member_reaches_the_papers_accuracy(theory):
    result = cross_validate(member_job(theory, 120, seed=0), ["fodrl", "focl"], 4, "example")
    assert all(mean(scores, "accuracy") >= 0.95 for scores in result.algorithms.values())


def test_psr_reaches_the_papers_accuracy(shared):
    results = [cross_validate(about_breakers(job), ["fodrl"], 3, "example") for job in psr_jobs(shared)]
    assert mean((score for result in results for score in result.algorithms["fodrl"]), "accuracy") >= 0.6


@each_learner
@pytest.mark.parametrize("choice", [{"targets": ["supplied"]}, {"frozen": ["energised", "safe-to-repair"]}])
def test_other_predicates_keep_their_rules(grid_job, name, choice):
    rules = learn_derived(grid_job.domain, grid_job.valid, algorithm=name, **choice).domain.rules
    assert {rule.head.predicate for rule in set(rules) ^ set(grid_job.domain.rules)} == {"supplied"}


@each_learner
def test_at_the_time_limit_what_was_not_reached_keeps_its_rules(grid_job, name):
    learned = learn_derived(grid_job.domain, grid_job.valid, algorithm=name, time_limit=0)
    assert learned.cut_short == "time limit"
    assert {rule for rule in grid_job.domain.rules if rule.head.predicate == "supplied"} <= {
        *learned.domain.rules
    }


def test_an_interrupt_keeps_the_rules_found_so_far(labelled, monkeypatch):
    def once(*arguments, learn=covering.learn_rule):
        monkeypatch.setattr(covering, "learn_rule", interrupt)
        return learn(*arguments)

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(covering, "learn_rule", once)
    job = labelled("(p ?x) (q ?x) (s ?x)", "", "a b c d", facts("q", *"ab") + facts("s", "c"), p=("abc", "d"))
    learned = ALGORITHMS["foil"](job)
    assert (learned.cut_short, [*map(rule_text, learned.domain.rules)]) == ("interrupt", ["p(?x) if q(?x)"])


def test_too_many_examples_are_sampled(monkeypatch):
    monkeypatch.setattr(covering, "MOST_EXAMPLES", 100)
    learned = ALGORITHMS["foil"](member_job("wrong", 200, seed=0))
    assert "'member' is learned from 100 of its 200 examples" in learned.notes


def test_a_misspelt_algorithm_is_offered_the_nearest(grid_job):
    with pytest.raises(InputError, match="did you mean 'fodrl'"):
        learn_derived(grid_job.domain, grid_job.valid, algorithm="fordl")
