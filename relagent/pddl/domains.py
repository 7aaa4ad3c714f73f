"""Reading a domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter

from relagent.errors import InputError, LimitError, suggestion
from relagent.files import Source, as_source
from relagent.logic.formulas import EQUALS, OBJECT, TRUE, Rule, Types, Variable, for_some, is_variable
from relagent.logic.strata import Component, NotStratifiedError, signed_predicates, stratify
from relagent.pddl import requirements
from relagent.pddl.actions import ActionReader
from relagent.pddl.conditions import CONNECTIVES, ConditionReader, widened
from relagent.pddl.model import TOTAL_COST, Action, Domain
from relagent.pddl.sexpr import Group, Node, Word
from relagent.pddl.syntax import Syntax, merge_types

# The work on a hierarchy, of types or of rules, grows with the square of its size.
MAX_TYPES = 2000
MAX_DERIVED_PREDICATES = 2000
MAX_CHAIN = 64  # the evaluator recurses from a derived predicate to those that it tests

RULE_SECTIONS = (":derived", ":axiom")
SECTIONS = (":requirements", ":types", ":constants", ":predicates", ":functions", *RULE_SECTIONS, ":action")


def parse_domain(text: str | Source) -> Domain:
    syntax = Syntax(as_source(text))
    return domain_from(syntax, *syntax.definition("domain"))


def domain_from(syntax: Syntax, name: str, definition: Group) -> Domain:
    """The domain whose sections follow the first two items of a list."""
    sections = syntax.sections(definition, SECTIONS)
    types = _types(syntax, sections[":types"])
    domain = Domain(
        name,
        types,
        constants=syntax.objects(sections[":constants"], types),
        predicates=_signatures(syntax, _contents(sections[":predicates"]), types, "predicate"),
        functions=_signatures(syntax, _numeric(syntax, _contents(sections[":functions"])), types, "function"),
        requirements=read_requirements(syntax, sections[":requirements"]),
        source=syntax.source,
    )
    conditions = ConditionReader(syntax, domain, domain.constants)
    rules = sorted((each for key in RULE_SECTIONS for each in sections[key]), key=lambda each: each.start)
    domain = replace(domain, rules=read_rules(conditions, rules))
    domain = replace(
        domain, actions=_actions(ActionReader(conditions, set(domain.derived)), sections[":action"])
    )
    if any(effect.costs for action in domain.actions.values() for effect in action.effects):
        domain = replace(domain, functions={**domain.functions, TOTAL_COST: ()})
    if missing := requirements.undeclared(domain):
        place = next(iter(sections[":requirements"]), definition)
        syntax.warn(place, f"used but missing from :requirements: {' '.join(missing)}")
    return replace(domain, notices=syntax.notices)


def read_requirements(syntax: Syntax, sections: Sequence[Group]) -> tuple[str, ...]:
    declared = []
    for node in _contents(sections):
        if not isinstance(node, Word):
            raise syntax.expected("a requirement such as ':typing', or ')'", node)
        if node.text not in requirements.KNOWN:
            syntax.warn(node, f"unknown requirement '{node.text}'{suggestion(node.text, requirements.KNOWN)}")
        declared.append(node.text)
    return tuple(dict.fromkeys(declared))


def _contents(sections: Sequence[Group]) -> list[Node]:
    return [item for section in sections for item in section.items[1:]]


def _types(syntax: Syntax, sections: Sequence[Group]) -> dict[str, Types]:
    types: dict[str, Types] = {}
    for section in sections:
        for word, parents in syntax.typed_list(section.items[1:], None):
            name = syntax.name(word, "a type")
            if name != OBJECT:
                types[name] = merge_types(types.get(name, ()), tuple(p for p in parents if p != name))
    for parent in [parent for parents in types.values() for parent in parents if parent != OBJECT]:
        types.setdefault(parent, (OBJECT,))
    if len(types) > MAX_TYPES:
        message = f"there are more types than the limit of {MAX_TYPES}"
        raise LimitError(message, syntax.source.locate(sections[0].start))
    try:
        TopologicalSorter(types).prepare()
    except CycleError as error:
        cycle = " - ".join(reversed(error.args[1]))
        raise syntax.error(sections[0], f"expected a hierarchy of types, found the cycle {cycle}") from None
    return types


def _numeric(syntax: Syntax, items: Sequence[Node]) -> list[Node]:
    """The declarations of functions, without the `- number` that may follow them."""
    for item in items:
        if isinstance(item, Word) and item.text not in ("-", "number", "-number"):
            message = f"object fluents are not supported: expected the type 'number', found '{item.text}'"
            raise syntax.error(item, message)
        if isinstance(item, Group) and item.head == "either":
            raise syntax.unsupported("object fluents", item)
    return [item for item in items if isinstance(item, Group)]


def _signatures(
    syntax: Syntax, items: Sequence[Node], types: Mapping[str, Types], kind: str
) -> dict[str, tuple[Variable, ...]]:
    signatures: dict[str, tuple[Variable, ...]] = {}
    for item in items:
        group = syntax.group(item, f"a {kind} in parentheses")
        if group.head == EQUALS and kind == "predicate":  # built in, but some tools declare it all the same
            if (count := len(syntax.variables(group.items[1:], types, repeats=True))) != 2:
                raise syntax.error(group, f"expected 2 arguments for '{EQUALS}', found {count}")
            continue
        name = syntax.name(syntax.item(group, 0, f"a {kind}'s name"), f"a {kind}'s name")
        if name in (*CONNECTIVES, "when"):
            raise syntax.error(group, f"expected a {kind}'s name, found the keyword '{name}'")
        parameters = syntax.variables(group.items[1:], types, repeats=True)
        if name in signatures:
            if [p.types for p in parameters] != [p.types for p in signatures[name]]:
                raise syntax.error(group, f"expected a new {kind}, found '{name}' again with other arguments")
            syntax.warn(group, f"the {kind} '{name}' is declared more than once")
        signatures.setdefault(name, parameters)
    return signatures


def read_rules(conditions: ConditionReader, sections: Sequence[Group]) -> tuple[Rule, ...]:
    rules = tuple(
        (_axiom if section.head == ":axiom" else _rule)(conditions, section) for section in sections
    )
    if len({rule.head.predicate for rule in rules}) > MAX_DERIVED_PREDICATES:
        message = f"there are more derived predicates than the limit of {MAX_DERIVED_PREDICATES}"
        raise LimitError(message, rules[-1].location)
    try:
        components = stratify(rules)
    except NotStratifiedError as error:
        raise InputError(error.message, error.rule.location) from None
    if too_deep := _past_longest_chain(rules, components):
        name = too_deep.head.predicate
        message = f"'{name}' heads a chain of more derived predicates than the limit of {MAX_CHAIN}"
        raise LimitError(message, too_deep.location)
    return rules


def _past_longest_chain(rules: Sequence[Rule], components: Sequence[Component]) -> Rule | None:
    """Predicates that are defined through each other count as one."""
    place = {name: at for at, component in enumerate(components) for name in component.predicates}
    lengths = [1] * len(components)
    for rule in sorted(rules, key=lambda rule: place[rule.head.predicate]):
        own = place[rule.head.predicate]
        below = (lengths[place[name]] for name, _ in signed_predicates(rule) if place.get(name, own) != own)
        lengths[own] = max(lengths[own], 1 + max(below, default=0))
        if lengths[own] > MAX_CHAIN:
            return rule
    return None


def _rule(conditions: ConditionReader, section: Group) -> Rule:
    syntax, domain = conditions.syntax, conditions.domain
    wanted = "the rule's head, such as '(p ?x)'"
    head = syntax.group(syntax.item(section, 1, wanted), wanted)
    name = syntax.declared(syntax.item(head, 0, "a predicate"), "a declared predicate", domain.predicates)
    _, body = syntax.operands(
        section, wanted, f"the body of the rule for '{name}' (to have it learned, leave the rule out)"
    )
    arguments = syntax.typed_list(head.items[1:], domain.types)
    scope: dict[str, Types] = {}
    for word, types in arguments:
        if is_variable(word.text):
            earlier = scope.get(syntax.variable(word), (OBJECT,))
            if not domain.is_subtype(types, earlier) and not domain.is_subtype(earlier, types):
                raise syntax.error(word, f"expected one type for '{word.text}', found two unrelated ones")
            scope[word.text] = types if domain.is_subtype(types, earlier) else earlier
    atom = conditions.application(head, [word for word, _ in arguments], domain.predicates[name], scope)
    variables = tuple(Variable(variable, types) for variable, types in scope.items())
    locate = partial(syntax.source.locate, section.start)
    return Rule(atom, variables, conditions.condition(body, scope), locate)


def axiom_fields(syntax: Syntax, section: Group) -> dict[str, Node]:
    is_named = any(isinstance(item, Word) and item.text[0] != ":" for item in section.items[1:2])
    return syntax.fields(section, 1 + is_named, (":vars", ":context", ":implies"))


def _axiom(conditions: ConditionReader, section: Group) -> Rule:
    """PDDL 1.2's form of a rule. Variables that its head lacks stand under an `exists`."""
    syntax = conditions.syntax
    fields = axiom_fields(syntax, section)
    declared = {v.name: v for v in conditions.declarations(fields.get(":vars"), "a list of variables")}
    scope = widened({}, list(declared.values()))
    implied = fields.get(":implies") or syntax.item(section, len(section.items), ":implies with an atom")
    head = conditions.atom(implied, scope)
    context = conditions.condition(fields[":context"], scope) if ":context" in fields else TRUE
    variables = tuple(declared.pop(term) for term in head.args if term in declared)
    locate = partial(syntax.source.locate, section.start)
    return Rule(head, variables, for_some(declared.values(), context), locate)


def _actions(reader: ActionReader, sections: Sequence[Group]) -> dict[str, Action]:
    actions: dict[str, Action] = {}
    for section in sections:
        action = reader.action(section)
        if action.name in actions:
            message = f"expected a new action, found '{action.name}' a second time"
            raise reader.syntax.error(section.items[1], message)
        actions[action.name] = action
    return actions
