"""A program as text for people, and its hierarchy as a Graphviz picture."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from relagent.agents.comparisons import comparison_infix, spelt_out
from relagent.agents.exports.dot import Digraph, wrapped
from relagent.agents.exports.policy_forms import policy_rules_text
from relagent.learners.skills.interpreter.agenda import orders_in_force
from relagent.learners.skills.interpreter.agent import SkillAgent
from relagent.learners.skills.model.program import Literal, Macro, Primitive, Skill, goal_of
from relagent.logic.formulas import TRUE, And, Formula, Rule, predicates_in
from relagent.logic.text import formula_text, rules_text


def skills_text(agent: SkillAgent) -> str:
    program = agent.program
    orders = [
        f"{_text(order.first)} before {_text(order.second)}  (seen {order.seen}x)"
        for order in orders_in_force(program)
    ]
    orders += [
        f"{_text(order.first)} before {_text(order.second)} if {_text(order.condition)}"
        for order in program.orders
    ]
    chances = [f"{_text(chance.call)} if {_text(chance.condition)}" for chance in program.chances]
    rules = policy_rules_text(program.policy) if program.policy else ""
    sections = {
        "Policy, which acts first, by the first rule with an available action": rules,
        "Concepts": rules_text(replace(rule, body=_infix(rule.body)) for rule in _concepts(agent)),
        "Primitive skills": "\n\n".join("\n".join(_primitive_lines(p)) for p in program.primitives),
        "Skills": "\n\n".join("\n".join(_skill_lines(skill)) for skill in program.skills),
        "Macros, entered at any step from which the rest works": "\n\n".join(
            map(_macro_text, program.macros)
        ),
        "Order of goals": "\n".join(orders),
        "Chances, taken before a step that would end them": "\n".join(chances),
    }
    filled = [f"{title}\n\n{text}" for title, text in sections.items() if text]
    title = f"Skills {agent.name} for {agent.domain.name}{'.' if filled else ': none yet.'}"
    return "\n\n".join([title, *filled]) + "\n"


def _skill_lines(skill: Skill) -> Iterator[str]:
    yield f"to achieve {_text(skill.head)}"
    if skill.start:
        yield from _field("when", _text(And(skill.start)))
    if skill.provided:
        yield from _field("provided", _text(And(skill.provided)))
    if skill.subgoals:
        yield from _field("achieve", ", then ".join(map(_text, skill.subgoals)))
    if skill.primitive:
        yield from _field("do", _text(skill.primitive))


def _macro_text(macro: Macro) -> str:
    steps = (f"    {'then' if at else 'do':<9}{_text(step)}" for at, step in enumerate(macro.steps))
    return "\n".join([f"to achieve {_text(And(macro.goals))}", *steps])


def skills_dot(agent: SkillAgent) -> str:
    """Goals are ellipses, skills are boxes, and primitives are grey. Edges number a skill's steps."""
    nodes: dict[tuple[str, str], str] = {}
    graph = Digraph(agent.name, "rankdir=LR")

    def node(label: str, shape: str, **style: str) -> str:
        if (label, shape) not in nodes:
            nodes[label, shape] = f"n{len(nodes)}"
            graph.node(nodes[label, shape], label, shape=shape, **style)
        return nodes[label, shape]

    def goal_node(literal: Literal) -> str:
        goal = goal_of(literal, {})
        return node(goal.fact[0] if goal.wanted else f"not {goal.fact[0]}", "ellipse")

    def primitive_node(name: str) -> str:
        return node(name, "box", style="filled")

    for number, skill in enumerate(agent.program.skills):
        start = (*skill.start, *skill.provided)
        when = wrapped(f"when {_text(And(start))}", 50) if start else []
        graph.node(f"skill{number}", [_text(skill.head), *when], shape="box")
        graph.edge(goal_node(skill.head), f"skill{number}")
        steps: list[tuple[str, Formula]] = [(goal_node(subgoal), subgoal) for subgoal in skill.subgoals]
        if skill.primitive:
            steps.append((primitive_node(skill.primitive.predicate), skill.primitive))
        for position, (target, step) in enumerate(steps, 1):
            graph.edge(f"skill{number}", target, f"{position}. {_text(step)}")
    shown, own = {label for label, _ in nodes}, agent.program.primitives
    for (predicate, wanted), achievers in agent.knowledge.achievers.items():
        for name, (primitive, effect) in {pair[0].name: pair for pair in achievers}.items():
            if primitive in own or (predicate if wanted else f"not {predicate}") in shown:
                graph.edge(goal_node(effect), primitive_node(name), style="dashed")
    return graph.text()


def _concepts(agent: SkillAgent) -> list[Rule]:
    """The program's own, and those start concepts that its skills name."""
    parts = (p for s in agent.program.skills for p in (s.head, *s.start, *s.provided, *s.subgoals))
    named = {name for part in parts for name in predicates_in(part)}
    own = set(agent.program.concepts)
    return [rule for rule in agent.knowledge.concepts if rule in own or rule.head.predicate in named]


def _primitive_lines(primitive: Primitive) -> Iterator[str]:
    yield _text(primitive.call)
    for label, condition in (("when", primitive.start), ("while", primitive.requires)):
        if condition != TRUE:
            yield from _field(label, _text(condition))
    for position, (condition, action) in enumerate(primitive.actions):
        guard = "" if condition == TRUE else f" if {_text(condition)}"
        yield from _field("or else" if position else "do", _text(action) + guard)
    if primitive.effects:
        yield from _field("achieves", ", ".join(map(_text, primitive.effects)))


def _field(label: str, text: str) -> Iterable[str]:
    return (f"    {'' if number else label:<9}{line}" for number, line in enumerate(wrapped(text, 87)))


def _text(formula: Formula) -> str:
    return formula_text(_infix(formula))


def _infix(formula: Formula) -> Formula:
    return spelt_out(formula, comparison_infix)
