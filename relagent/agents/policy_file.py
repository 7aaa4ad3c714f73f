"""Reading and writing agents of the kind `policy`, and the `:derived` concepts that any kind may have."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from relagent.agents.agent_file import AgentFile, write_agent_file
from relagent.agents.beliefs import with_goal_predicates
from relagent.agents.policy import Policy, PolicyRule
from relagent.ilp.paths import Nearer
from relagent.logic.formulas import (
    TRUE,
    Atom,
    Formula,
    Rule,
    Variable,
    conjuncts,
    free_variables,
    predicates_in,
)
from relagent.pddl.conditions import CONNECTIVES, ConditionReader, variables_in, widened
from relagent.pddl.domains import read_rules
from relagent.pddl.layout import Block, after, declaration, formula_block, hanging, rule_opening
from relagent.pddl.model import Domain
from relagent.pddl.sexpr import Group
from relagent.pddl.syntax import Syntax

SECTIONS = (":derived", ":nearer", ":vary", ":rule")
_FIELDS = (":parameters", ":if", ":do")


def read_policy(file: AgentFile) -> Policy:
    return policy_in(file, file.sections(SECTIONS))


def policy_in(file: AgentFile, sections: Mapping[str, Sequence[Group]]) -> Policy:
    """From its `SECTIONS`, which another kind of agent may have nested in one of its own."""
    concepts, conditions = read_concepts(file.syntax, file.domain, sections[":derived"])
    known, nearer = dict(conditions.domain.predicates), []
    for section in sections[":nearer"]:
        nearer.append(_nearer(conditions, section, known))
        known[nearer[-1].name] = tuple(Variable(parameter.name) for parameter in nearer[-1].parameters)
    conditions = ConditionReader(file.syntax, replace(file.domain, predicates=known), file.domain.constants)
    rules: dict[str, PolicyRule] = {}
    for section in sections[":rule"]:
        rule = _rule(conditions, section)
        _check_nearer(file.syntax, section, rule, {concept.name for concept in nearer})
        if rules.setdefault(rule.name, rule) is not rule:
            message = f"expected a new rule, found '{rule.name}' a second time"
            raise file.syntax.error(section.items[1], message)
    for section in sections[":vary"]:
        file.syntax.operands(section)
    varies = bool(sections[":vary"])
    return Policy(file.name, file.domain, tuple(rules.values()), concepts, varies, tuple(nearer))


def write_policy(policy: Policy) -> str:
    """A policy as the text of an agent file."""
    return write_agent_file(policy.name, "policy", policy.domain, policy_blocks(policy))


def policy_blocks(policy: Policy) -> list[Block]:
    concepts = [*map(concept_block, policy.concepts), *map(_nearer_block, policy.nearer)]
    return [*[["(:vary)"]] * policy.varies, *concepts, *map(_rule_block, policy.rules)]


def read_concepts(
    syntax: Syntax, domain: Domain, sections: Sequence[Group]
) -> tuple[tuple[Rule, ...], ConditionReader]:
    """The rules, whose heads declare them, and a reader of conditions that knows them and the goal."""
    domain = with_goal_predicates(domain)
    declared: dict[str, tuple[Variable, ...]] = {}
    for section in sections:
        wanted = "the concept's head, such as '(p ?x)'"
        head = syntax.group(syntax.item(section, 1, wanted), wanted)
        name = syntax.name(syntax.item(head, 0, "the concept's name"), "the concept's name")
        if name in domain.predicates or name in CONNECTIVES:
            raise syntax.error(head, f"expected a new name for a concept, found '{name}', which is taken")
        arity = len(syntax.typed_list(head.items[1:], domain.types))
        declared.setdefault(name, tuple(Variable(f"?x{number}") for number in range(arity)))
    vocabulary = replace(domain, predicates={**domain.predicates, **declared})
    conditions = ConditionReader(syntax, vocabulary, domain.constants)
    return read_rules(conditions, sections), conditions


def concept_block(rule: Rule) -> Block:
    return hanging(rule_opening(rule), [formula_block(rule.body, 4)])


def _nearer(conditions: ConditionReader, section: Group, taken: Container[str]) -> Nearer:
    syntax, wanted = conditions.syntax, "the concept's head, such as '(p ?from ?to)'"
    head = syntax.group(syntax.item(section, 1, wanted), wanted)
    name = syntax.name(syntax.item(head, 0, "the concept's name"), "the concept's name")
    if name in taken or name in CONNECTIVES:
        raise syntax.error(head, f"expected a new name for a concept, found '{name}', which is taken")
    parameters = syntax.variables(head.items[1:], conditions.domain.types)
    if len(parameters) < 2 or parameters[-2].types != parameters[-1].types:
        raise syntax.error(head, "expected the last two parameters to be the ends of a step, of one type")
    fields = syntax.fields(section, 2, (":along", ":target"))
    for keyword in (keyword for keyword in (":along", ":target") if keyword not in fields):
        syntax.item(section, len(section.items), f"{keyword} and a condition")
    along = conditions.condition(fields[":along"], widened({}, parameters))
    target = conditions.condition(fields[":target"], widened({}, (*parameters[:-2], parameters[-1])))
    return Nearer(name, parameters, along, target)


def _check_nearer(syntax: Syntax, section: Group, rule: PolicyRule, names: set[str]) -> None:
    for part in conjuncts(rule.condition):
        fits = isinstance(part, Atom) and set(free_variables(part)) <= set(rule.action.args)
        if not fits and (misplaced := names & predicates_in(part)):
            message = (
                f"expected '{min(misplaced)}' as a plain conjunct of :if, on the arguments of the action"
            )
            raise syntax.error(section.items[1], message)


def _nearer_block(concept: Nearer) -> Block:
    fields = [
        after(":along", formula_block(concept.along, 11)),
        after(":target", formula_block(concept.target, 12)),
    ]
    return hanging(f"(:nearer {declaration(concept.name, concept.parameters)}", fields)


def _rule(conditions: ConditionReader, section: Group) -> PolicyRule:
    syntax, domain = conditions.syntax, conditions.domain
    name = syntax.name(syntax.item(section, 1, "the rule's name"), "the rule's name")
    fields = syntax.fields(section, 2, _FIELDS)
    if ":do" not in fields:
        syntax.item(section, len(section.items), ":do and an action")
    call = syntax.group(fields[":do"], "an action in parentheses")
    action = syntax.declared(syntax.item(call, 0, "an action"), "an action of the domain", domain.actions)
    if ":parameters" in fields:
        listed = syntax.group(fields[":parameters"], "a list of parameters")
        variables = syntax.variables(listed.items, domain.types)
    else:
        variables = variables_in(syntax, fields.values())
    scope = widened({}, variables)
    condition: Formula = conditions.condition(fields[":if"], scope) if ":if" in fields else TRUE
    atom = conditions.application(call, call.items[1:], domain.actions[action].parameters, scope)
    return PolicyRule(name, variables, condition, atom)


def _rule_block(rule: PolicyRule) -> Block:
    fields = [
        [f":parameters {declaration('', rule.variables)}"],
        after(":if", formula_block(rule.condition, 8)),
        [f":do {rule.action}"],
    ]
    return hanging(f"(:rule {rule.name}", fields)
