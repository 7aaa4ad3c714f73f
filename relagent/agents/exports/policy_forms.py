"""A policy as text for people, as Prolog and as a Graphviz picture."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from textwrap import indent

from relagent.agents.beliefs import OPEN, OPEN_NOT, open_rules
from relagent.agents.exports import prolog
from relagent.agents.exports.dot import Digraph, wrapped
from relagent.agents.policy import Policy
from relagent.ilp.paths import Nearer
from relagent.logic.formulas import And, Formula, Rule, atom_over, conjuncts, predicates_in
from relagent.logic.text import formula_text, rule_text, rules_text
from relagent.pddl.model import Domain


def policy_text(policy: Policy) -> str:
    title = f"Policy {policy.name} for {policy.domain.name}. The first rule with an available action fires."
    return "\n\n".join(filter(None, [title, policy_rules_text(policy)])) + "\n"


def policy_rules_text(policy: Policy) -> str:
    """Its rules and concepts, for a text that has its own title."""
    lines: list[str] = []
    for number, rule in enumerate(policy.rules, 1):
        text = rule_text(Rule(rule.action, rule.variables, rule.condition))
        lines += ["", f"{number}. {rule.name}", indent(text, "   ")]
    if policy.concepts or policy.nearer:
        lines += ["", "Concepts"]
    if policy.concepts:
        lines += ["", rules_text(policy.concepts)]
    for concept in policy.nearer:
        lines += ["", *_nearer_text(concept)]
    return "\n".join(lines[1:])


def _nearer_text(concept: Nearer) -> list[str]:
    *fixed, here, there = concept.parameters
    target = rule_text(Rule(atom_over("target", (*fixed, there)), (*fixed, there), concept.target))
    return [
        f"{formula_text(atom_over(concept.name, concept.parameters))} if the step from {here.name} to "
        f"{there.name} starts a shortest path to the nearest target",
        f"    along {formula_text(concept.along)}",
        indent(target, "    "),
    ]


def policy_prolog(policy: Policy, other_conditions: Iterable[Formula] = ()) -> str:
    """`holds/1` also serves the `other_conditions`, for clauses that the caller adds."""
    domain = policy.domain
    clauses, searched = [], {concept.name for concept in policy.nearer}
    for rule in policy.rules:
        arguments, formula = rule.firing(domain)
        if searched.intersection(predicates_in(formula)):  # last, when the step is known
            formula = And(tuple(sorted(conjuncts(formula), key=lambda p: bool(searched & predicates_in(p)))))
        action = atom_over(rule.action.predicate, arguments)
        clauses.append(prolog.clause("proposes", [rule.name], action, arguments, formula))
    available = "" if domain.models_actions else ", available(Action)"
    tested = used_predicates(policy).union(*map(predicates_in, other_conditions))
    lines = [
        prolog.ENCODING,
        f"% The policy {policy.name} for {domain.name}. Ask decide(Rule, Action).",
        *prolog.program([*domain.rules, *open_rules_among(domain, tested), *policy.concepts]),
        *prolog.nearer(policy.nearer),
        "",
        *(prolog.OFFERED if available else ()),
        f"decide(Rule, Action) :- proposes(Rule, Action){available}, !.",
        "",
        *(clauses or ["proposes(_, _) :- fail."]),
    ]
    return "\n".join(lines) + "\n"


def policy_dot(policy: Policy) -> str:
    graph = Digraph(policy.name, "node [shape=box]")
    for number, rule in enumerate(policy.rules):
        tests = [line for part in conjuncts(rule.condition) for line in wrapped(formula_text(part), 60)]
        graph.node(f"rule{number}", [f"{rule.name}:", *(tests or ["true"])])
        graph.node(f"action{number}", formula_text(rule.action), shape="ellipse")
        graph.edge(f"rule{number}", f"action{number}", "yes", same_rank=True)
        graph.edge(f"rule{number}", f"rule{number + 1}", "no")
    graph.node(f"rule{len(policy.rules)}", "no rule applies", shape="plaintext")
    if policy.nearer:
        lines = [*rules_text(policy.concepts).splitlines(), *chain(*map(_nearer_text, policy.nearer))]
        graph.node("concepts", lines, shape="note")
    return graph.text()


def used_predicates(policy: Policy) -> set[str]:
    conditions = [*(rule.condition for rule in policy.rules), *(rule.body for rule in policy.concepts)]
    conditions += [part for concept in policy.nearer for part in (concept.along, concept.target)]
    return {name for condition in conditions for name in predicates_in(condition)}


def used_open_rules(policy: Policy) -> list[Rule]:
    return open_rules_among(policy.domain, used_predicates(policy))


def open_rules_among(domain: Domain, used: set[str]) -> list[Rule]:
    wanted = [name for name in domain.predicates if OPEN + name in used or OPEN_NOT + name in used]
    return [rule for rule in open_rules(domain, wanted) if rule.head.predicate in used]
