"""A goal hierarchy as text for people, as a Graphviz picture and as Prolog."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from textwrap import indent

from relagent.agents.exports import prolog
from relagent.agents.exports.dot import Digraph, wrapped
from relagent.agents.exports.policy_forms import open_rules_among
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.formats.plain_rules import plain, rule_variables
from relagent.learners.goals.hierarchy import PURSUING, Concept, GoalRule, Hierarchy, Operator
from relagent.logic.formulas import TRUE, Atom, Exists, Formula, Rule, atom_over, conjuncts, is_literal
from relagent.logic.text import formula_text, rule_text, rules_text

_MOST_LINES = 6  # of one rule on an edge
_FUNCTORS = {
    Concept.SELECT: "selection",
    Concept.OVERRIDE: "overriding",
    Concept.MAINTAIN: "maintenance",
    Concept.TERMINATE: "termination",
    Concept.PREFER: "preference",
}
_MAY_START = f"""\
may_start(Parent, Operator) :-
    setof(Parent-Operator, proposed(Parent, Operator), Pairs),
    member(Parent-Operator, Pairs),
    \\+ active(Operator),
    \\+ termination(Parent, Operator),
    (needs_maintenance(Parent, Operator) -> once(maintenance(Parent, Operator)) ; true).

proposed(Parent, Operator) :-
    (overriding(Parent, Operator) ; selection(Parent, Operator)),
    possible(Operator).

active(goal(Goal)) :-
    Goal =.. [Name | Arguments],
    atom_concat('{PURSUING}', Name, Predicate),
    Fact =.. [Predicate | Arguments],
    fact(Fact).

possible(goal(_)).
possible(action(Action)) :- once(available(Action))."""


def goals_text(agent: GoalAgent) -> str:
    hierarchy = agent.hierarchy
    # Rules under one goal may name its arguments differently, and each naming gets a heading.
    groups: dict[Atom | None, list[str]] = defaultdict(list)
    order = [None, *hierarchy.goals]
    for rule in sorted(hierarchy.rules, key=lambda rule: order.index(rule.under)):
        groups[plain(rule).parent].append(indent(_rule_text(rule), "    "))
    title = f"Goals {hierarchy.name} for {hierarchy.domain.name}{'.' if groups else ': no rules yet.'}"
    sections = [
        "\n".join([f"Under {formula_text(parent)}" if parent else "At the top", *lines])
        for parent, lines in groups.items()
    ]
    concepts = ["Concepts", rules_text(hierarchy.concepts)] if hierarchy.concepts else []
    return "\n\n".join([title, *sections, *concepts]) + "\n"


def goals_dot(agent: GoalAgent) -> str:
    """Goals are ellipses and actions are grey boxes. An edge bears all rules for a child under a parent."""
    hierarchy = agent.hierarchy
    operators = dict.fromkeys([*map(Operator, hierarchy.goals), *(r.operator for r in hierarchy.rules)])
    nodes = {operator: f"n{number}" for number, operator in enumerate(operators)}
    graph = Digraph(hierarchy.name, "rankdir=LR", "edge [fontsize=10]")
    graph.node("top", hierarchy.name, shape="plaintext")
    for operator, node in nodes.items():
        call = formula_text(atom_over(operator.name, hierarchy.parameters(operator)))
        if operator.is_action:
            graph.node(node, call, shape="box", style="filled")
        else:
            graph.node(node, call, shape="ellipse")
    edges: dict[tuple[str, str], list[GoalRule]] = defaultdict(list)
    for rule in hierarchy.rules:
        edges[nodes[Operator(rule.under)] if rule.under else "top", nodes[rule.operator]].append(rule)
    for (parent, child), rules in edges.items():
        label = [*(line for rule in rules for line in _brief(rule)), " "]
        if any(rule.concept is Concept.OVERRIDE for rule in rules):
            graph.edge(parent, child, label, style="bold")
        else:
            graph.edge(parent, child, label)
    return graph.text()


def goals_prolog(agent: GoalAgent) -> str:
    hierarchy, domain = agent.hierarchy, agent.hierarchy.domain
    opens = open_rules_among(domain, hierarchy.tested())
    lines = [
        prolog.ENCODING,
        f"% The goals {hierarchy.name} for {domain.name}. Ask may_start(Parent, Operator).",
        "% A parent is top or goal(G), and an operator is goal(G) or action(A).",
        f"% Give the agent's own goals as facts too: fact('{PURSUING}get'(a)), fact('completed:get'(a)).",
        *prolog.program([*domain.rules, *opens, *hierarchy.concepts]),
        "",
        _MAY_START,
        "",
        *_available(hierarchy),
    ]
    for concept, functor in _FUNCTORS.items():
        clauses = [
            _clause(hierarchy, functor, r, r.condition) for r in hierarchy.rules if r.concept is concept
        ]
        lines += ["", *(clauses or [f"{functor}(_, _) :- fail."])]
    maintained = {(r.under, r.operator): r for r in hierarchy.rules if r.concept is Concept.MAINTAIN}
    needs = [_clause(hierarchy, "needs_maintenance", rule, TRUE) for rule in maintained.values()]
    return "\n".join([*lines, "", *(needs or ["needs_maintenance(_, _) :- fail."])]) + "\n"


def _available(hierarchy: Hierarchy) -> Iterator[str]:
    used = dict.fromkeys(rule.head.predicate for rule in hierarchy.rules if rule.is_action)
    if not (hierarchy.domain.models_actions and used):
        yield from prolog.OFFERED
        return
    for action in (hierarchy.domain.actions[name] for name in used):
        call = atom_over(action.name, action.parameters)
        yield prolog.clause("available", (), call, action.parameters, action.precondition)


def _clause(hierarchy: Hierarchy, functor: str, rule: GoalRule, body: Formula) -> str:
    parent = ("goal", rule.parent) if rule.parent else "top"
    head = ("action" if rule.is_action else "goal", rule.head)
    return prolog.tagged_clause(functor, [parent, head], rule_variables(hierarchy, rule), body)


def _rule_text(rule: GoalRule) -> str:
    _, head, condition = plain(rule)
    head = Atom(f"{rule.concept.value} {'action ' * rule.is_action}{head.predicate}", head.args)
    return formula_text(head) if condition == TRUE else rule_text(Rule(head, (), condition))


def _brief(rule: GoalRule) -> list[str]:
    """In the names of the rule's own head, and without the outermost quantifiers."""
    _, head, condition = plain(rule)
    text = rule.concept.value + (f" ({', '.join(head.args)})" if head.args else "")
    tests = (
        t for part in conjuncts(condition) for t in conjuncts(part.body if isinstance(part, Exists) else part)
    )
    # Lines do not break within a literal, so its spaces are hidden meanwhile.
    words = [formula_text(test) if is_literal(test) else f"({formula_text(test)})" for test in tests]
    if words:
        text += " if " + ", ".join(word.replace(", ", ",\0").replace("not ", "not\0") for word in words)
    return [line.replace("\0", " ") for line in wrapped(text, 50, _MOST_LINES)]
