"""A policy as text for people, as Prolog and as a Graphviz picture."""

from __future__ import annotations

from collections.abc import Iterable
from textwrap import indent, wrap

from relagent.agents.beliefs import OPEN, OPEN_NOT, open_rules
from relagent.agents.exports import prolog
from relagent.agents.policy import Policy
from relagent.logic.formulas import Formula, Rule, atom_over, conjuncts, predicates_in
from relagent.logic.text import formula_text, rule_text, rules_text
from relagent.pddl.model import Domain


def policy_text(policy: Policy) -> str:
    lines = [f"Policy {policy.name} for {policy.domain.name}. The first rule with an available action fires."]
    for number, rule in enumerate(policy.rules, 1):
        text = rule_text(Rule(rule.action, rule.variables, rule.condition))
        lines += ["", f"{number}. {rule.name}", indent(text, "   ")]
    if policy.concepts:
        lines += ["", "Concepts", "", rules_text(policy.concepts)]
    return "\n".join(lines) + "\n"


def policy_prolog(policy: Policy, other_conditions: Iterable[Formula] = ()) -> str:
    """`holds/1` also serves the `other_conditions`, for clauses that the caller adds."""
    domain = policy.domain
    clauses = []
    for rule in policy.rules:
        arguments, formula = rule.firing(domain)
        action = atom_over(rule.action.predicate, arguments)
        clauses.append(prolog.clause("proposes", [rule.name], action, arguments, formula))
    available = "" if domain.models_actions else ", available(Action)"
    tested = used_predicates(policy).union(*map(predicates_in, other_conditions))
    lines = [
        prolog.ENCODING,
        f"% The policy {policy.name} for {domain.name}. Ask decide(Rule, Action).",
        *prolog.program([*domain.rules, *open_rules_among(domain, tested), *policy.concepts]),
        "",
        *(prolog.OFFERED if available else ()),
        f"decide(Rule, Action) :- proposes(Rule, Action){available}, !.",
        "",
        *(clauses or ["proposes(_, _) :- fail."]),
    ]
    return "\n".join(lines) + "\n"


def policy_dot(policy: Policy) -> str:
    lines = [f"digraph {dot_string(policy.name)} {{", "  node [shape=box];"]
    for number, rule in enumerate(policy.rules):
        tests = [line for part in conjuncts(rule.condition) for line in _wrapped(formula_text(part))]
        label = dot_string(f"{rule.name}:", *(tests or ["true"]))
        lines += [
            f"  rule{number} [label={label}];",
            f"  action{number} [label={dot_string(formula_text(rule.action))}, shape=ellipse];",
            f'  {{ rank=same; rule{number} -> action{number} [label="yes"]; }}',
            f'  rule{number} -> rule{number + 1} [label="no"];',
        ]
    lines.append(f'  rule{len(policy.rules)} [label="no rule applies", shape=plaintext];')
    return "\n".join([*lines, "}"]) + "\n"


def dot_string(*lines: str) -> str:
    """A quoted DOT string. Graphviz reads `&name;` as an entity, but no name can hold the `;`."""
    return '"' + "\\n".join(line.replace("\\", "\\\\").replace('"', '\\"') for line in lines) + '"'


def used_predicates(policy: Policy) -> set[str]:
    conditions = [*(rule.condition for rule in policy.rules), *(rule.body for rule in policy.concepts)]
    return {name for condition in conditions for name in predicates_in(condition)}


def used_open_rules(policy: Policy) -> list[Rule]:
    return open_rules_among(policy.domain, used_predicates(policy))


def open_rules_among(domain: Domain, used: set[str]) -> list[Rule]:
    wanted = [name for name in domain.predicates if OPEN + name in used or OPEN_NOT + name in used]
    return [rule for rule in open_rules(domain, wanted) if rule.head.predicate in used]


def _wrapped(text: str) -> list[str]:
    return wrap(text, 60, break_long_words=False, break_on_hyphens=False)
