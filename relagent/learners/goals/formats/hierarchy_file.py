"""Reading and writing agents of the kind `goals`."""

from __future__ import annotations

from collections.abc import Sequence

from relagent.agents.agent_file import AgentFile, write_agent_file
from relagent.agents.policy_file import concept_block, read_concepts
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.formats.plain_rules import plain
from relagent.learners.goals.hierarchy import STARTING, Concept, GoalRule, Goals, Hierarchy, vocabulary
from relagent.logic.formulas import (
    EQUALS,
    TRUE,
    Atom,
    Exists,
    Formula,
    Variable,
    conjunction,
    conjuncts,
    fresh_name,
    is_variable,
)
from relagent.pddl.conditions import ConditionReader, variables_in, widened
from relagent.pddl.layout import Block, after, declaration, formula_block, hanging
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import Syntax

_CONCEPTS = {f":{concept.value}": concept for concept in Concept}
_FIELDS = (":under", ":goal", ":do", ":if")


def read_goal_agent(file: AgentFile) -> GoalAgent:
    sections = file.sections((":derived", ":goal", *_CONCEPTS))
    goals = _goals(file, sections[":goal"])
    concepts, conditions = read_concepts(file.syntax, vocabulary(file.domain, goals), sections[":derived"])
    in_order = sorted((s for keyword in _CONCEPTS for s in sections[keyword]), key=lambda s: s.start)
    rules = tuple(_RuleReader(conditions, goals, section).rule() for section in in_order)
    _warn_of_idle_rules(file.syntax, rules, in_order)
    return GoalAgent(Hierarchy(file.name, file.domain, goals, rules, concepts))


def write_hierarchy(hierarchy: Hierarchy) -> str:
    """A goal hierarchy as the text of an agent file."""
    goals = [f"(:goal {declaration(name, parameters)})" for name, parameters in hierarchy.goals.items()]
    sections = [goals, *map(concept_block, hierarchy.concepts), *map(_rule_block, hierarchy.rules)]
    return write_agent_file(hierarchy.name, "goals", hierarchy.domain, filter(None, sections))


def _goals(file: AgentFile, sections: Sequence[Group]) -> Goals:
    syntax, wanted = file.syntax, "a goal with its parameters, such as '(get ?x - item)'"
    goals: dict[str, tuple[Variable, ...]] = {}
    for section in sections:
        head = syntax.group(syntax.operands(section, wanted)[0], wanted)
        name = syntax.name(syntax.item(head, 0, "the goal's name"), "the goal's name")
        if name in goals:
            raise syntax.error(head, f"expected a new goal, found '{name}' a second time")
        goals[name] = syntax.variables(head.items[1:], file.domain.types)
    return goals


class _RuleReader:
    def __init__(self, conditions: ConditionReader, goals: Goals, section: Group) -> None:
        self._conditions, self._syntax = conditions, conditions.syntax
        self._goals, self._section = goals, section
        self._fields = self._syntax.fields(section, 1, _FIELDS)
        self._written = variables_in(self._syntax, self._fields.values())
        self._bound: list[Variable] = []
        self._equalities: list[Formula] = []

    def rule(self) -> GoalRule:
        fields, section = self._fields, self._section
        is_action = ":do" in fields
        if is_action == (":goal" in fields):
            message = f"expected either :goal or :do in the rule, found {'both' if is_action else 'neither'}"
            raise self._syntax.error(fields.get(":do", section), message)
        parent = self._head(fields[":under"], False) if ":under" in fields else None
        head = self._head(fields[":do" if is_action else ":goal"], is_action)
        bound = widened({}, self._bound)
        others = tuple(variable for variable in self._written if variable.name not in bound)
        scope = widened(bound, others)
        condition = self._conditions.condition(fields[":if"], scope) if ":if" in fields else TRUE
        if others:
            condition = Exists(others, condition)
        if self._equalities:
            condition = conjunction((*self._equalities, *conjuncts(condition)))
        return GoalRule(_CONCEPTS[section.head], parent, head, is_action, condition)

    def _head(self, node: Node, is_action: bool) -> Atom:
        """With a new variable, and an equality, for each constant and each variable that is bound already."""
        syntax = self._syntax
        actions = {name: action.parameters for name, action in self._conditions.domain.actions.items()}
        known, other = (actions, self._goals) if is_action else (self._goals, actions)
        what = "an action of the domain" if is_action else "a declared goal"
        call = syntax.group(node, f"{what} in parentheses")
        first = syntax.item(call, 0, what)
        if call.head in other and call.head not in known:
            kind = "the goal" if is_action else "the action"
            advice = "write :goal for a goal" if is_action else "an action stands after :do"
            raise syntax.error(first, f"expected {what}, found {kind} '{call.head}'; {advice}")
        parameters = known[syntax.declared(first, what, known)]
        scope = widened({}, [*self._written, *self._bound])
        terms = self._conditions.application(call, call.items[1:], parameters, scope).args
        names = []
        for term, parameter in zip(terms, parameters, strict=True):
            name = term
            if not is_variable(term) or any(variable.name == term for variable in self._bound):
                name = fresh_name(parameter.name, (v.name for v in (*self._written, *self._bound)))
                self._equalities.append(Atom(EQUALS, (name, term)))
            self._bound.append(Variable(name, parameter.types))
            names.append(name)
        return Atom(call.head, tuple(names))


def _warn_of_idle_rules(syntax: Syntax, rules: Sequence[GoalRule], sections: Sequence[Group]) -> None:
    """A forgotten `:under` would otherwise leave a goal without its end, and say nothing."""
    started = {(r.under, r.operator) for r in rules if r.concept in STARTING}
    for rule, section in zip(rules, sections, strict=True):
        if (rule.under, rule.operator) not in started:
            place = f"under '{rule.under}'" if rule.under else "at the top"
            message = f"this rule has no effect, as no :select or :override starts '{rule.head.predicate}'"
            syntax.warn(section, f"{message} {place}")


def _rule_block(rule: GoalRule) -> Block:
    parent, head, condition = plain(rule)
    under = f" :under {parent}" if parent else ""
    opening = f"(:{rule.concept.value}{under} {':do' if rule.is_action else ':goal'} {head}"
    return hanging(opening, [] if condition == TRUE else [after(":if", formula_block(condition, 8))])
