"""Reading and writing agents of the kind `policy`, and the `:derived` concepts that any kind may have."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from relagent.agents.agent_file import AgentFile, write_agent_file
from relagent.agents.beliefs import with_goal_predicates
from relagent.agents.policy import Policy, PolicyRule
from relagent.logic.formulas import TRUE, Formula, Rule, Variable
from relagent.pddl.conditions import CONNECTIVES, ConditionReader, variables_in, widened
from relagent.pddl.domains import read_rules
from relagent.pddl.layout import Block, after, declaration, formula_block, hanging, rule_opening
from relagent.pddl.model import Domain
from relagent.pddl.sexpr import Group
from relagent.pddl.syntax import Syntax

_FIELDS = (":parameters", ":if", ":do")


def read_policy(file: AgentFile) -> Policy:
    sections = file.sections((":derived", ":vary", ":rule"))
    concepts, conditions = read_concepts(file.syntax, file.domain, sections[":derived"])
    rules: dict[str, PolicyRule] = {}
    for section in sections[":rule"]:
        rule = _rule(conditions, section)
        if rules.setdefault(rule.name, rule) is not rule:
            message = f"expected a new rule, found '{rule.name}' a second time"
            raise file.syntax.error(section.items[1], message)
    for section in sections[":vary"]:
        file.syntax.operands(section)
    return Policy(file.name, file.domain, tuple(rules.values()), concepts, bool(sections[":vary"]))


def write_policy(policy: Policy) -> str:
    """A policy as the text of an agent file."""
    sections = [*map(concept_block, policy.concepts), *map(_rule_block, policy.rules)]
    return write_agent_file(policy.name, "policy", policy.domain, [["(:vary)"]] * policy.varies + sections)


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
