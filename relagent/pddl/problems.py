"""Reading a problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import contains

from relagent.files import Source, as_source
from relagent.logic.formulas import EQUALS, Fact, Types
from relagent.pddl.actions import is_total_cost
from relagent.pddl.conditions import NUMERIC_FLUENTS, ConditionReader
from relagent.pddl.domains import read_requirements
from relagent.pddl.model import TOTAL_COST, Domain, Problem
from relagent.pddl.sexpr import Group, Node, Word
from relagent.pddl.syntax import Syntax, merge_types, number

SECTIONS = (":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length")


def parse_problem(text: str | Source, domain: Domain) -> Problem:
    syntax = Syntax(as_source(text))
    name, definition = syntax.definition("problem")
    sections = syntax.sections(definition, SECTIONS)
    for keyword in (":domain", ":goal", ":metric"):
        for second in sections[keyword][1:]:
            raise syntax.error(second, f"expected one {keyword} section, found a second")
    domain_name = _domain_name(syntax, definition, sections[":domain"], domain)
    read_requirements(syntax, sections[":requirements"])
    objects = _objects(syntax, sections[":objects"], domain)
    conditions = ConditionReader(syntax, domain, {**domain.constants, **objects})
    init = FactReader(conditions)
    for section in sections[":init"]:
        init.read(section.items[1:])
    if not sections[":goal"]:
        syntax.item(definition, len(definition.items), "a :goal section")
    goal = conditions.condition(syntax.operands(sections[":goal"][0], "a condition")[0], {})
    minimises_cost = any(_minimises_cost(syntax, section) for section in sections[":metric"])
    return Problem(
        name,
        domain_name,
        objects,
        init.facts(),
        goal,
        init.function_values,
        minimises_cost,
        syntax.source.path,
        syntax.notices,
        lists_all_costs=True,
    )


class FactReader:
    """Collects the facts and function values that describe a state."""

    def __init__(self, conditions: ConditionReader) -> None:
        self.syntax = conditions.syntax
        self.conditions = conditions
        self.function_values: dict[Fact, float] = {}
        self._true: dict[Fact, None] = {}
        self._false: dict[Fact, Group] = {}
        self._derived = set(conditions.domain.derived)
        self._columns = _allowed_objects(conditions.domain, conditions.objects)

    def read(self, nodes: Sequence[Node]) -> None:
        for node in nodes:
            # Nearly every entry is a well-typed fact, which needs no positions and no second look.
            words = node.words() if isinstance(node, Group) else None
            columns = self._columns.get(words[0]) if words else None
            if words and columns and len(words) == len(columns) and all(map(contains, columns, words)):
                self._true[words] = None
            else:
                self._entry(self.syntax.group(node, "a fact in parentheses"))

    def facts(self) -> tuple[Fact, ...]:
        for fact, node in self._false.items():
            if fact in self._true:
                raise self.syntax.error(node, f"({' '.join(fact)}) is given as both true and false")
        return tuple(self._true)

    def _entry(self, group: Group) -> None:
        items = group.items
        if self._restates_equality(group):
            return
        if group.head == "and":
            self.read(items[1:])
        elif group.head == "not":
            self._false[self._fact(self.syntax.operands(group, "a fact")[0])] = group
        elif group.head == EQUALS:
            self._value(group)
        elif (
            group.head == "at"
            and len(items) == 3
            and number(items[1]) is not None
            and isinstance(items[2], Group)
        ):
            raise self.syntax.unsupported("timed initial literals", group)
        else:
            self._true[self._fact(group)] = None

    def _restates_equality(self, group: Group) -> bool:
        """Tools that declare `=` also list `(= a a)` for each object."""
        denied = group.head == "not" and len(group.items) == 2
        atom = group.items[1] if denied else group
        words = atom.words() if isinstance(atom, Group) else None
        if not words or len(words) != 3 or words[0] != EQUALS or words[1] not in self.conditions.objects:
            return False
        if (words[1] == words[2]) == denied:
            message = f"expected each object to equal itself alone, found ({' '.join(words)})"
            raise self.syntax.error(group, f"{message} given as {'false' if denied else 'true'}")
        return True

    def _fact(self, node: Node) -> Fact:
        atom = self.conditions.atom(node, {})
        if atom.predicate in self._derived:
            message = (
                f"expected a basic fact, found the derived '{atom.predicate}', which only its rules can set"
            )
            raise self.syntax.error(node, message)
        return (atom.predicate, *atom.args)

    def _value(self, group: Group) -> None:
        target, amount = self.syntax.operands(group, "a function", "a number")
        key: Fact = (TOTAL_COST,)
        if not is_total_cost(target):
            term = self.conditions.function(target, {})
            key = (term.predicate, *term.args)
        value = number(amount)
        if value is None:
            raise self.syntax.expected("a number", amount)
        if self.function_values.setdefault(key, value) != value:
            raise self.syntax.error(group, f"expected one value for ({' '.join(key)}), found a second")


def _allowed_objects(domain: Domain, objects: Mapping[str, Types]) -> dict[str, list[set[str]]]:
    """For each basic predicate, the words that may stand at each place of a fact, its own name first."""
    by_types: dict[Types, list[str]] = {}
    for name, types in objects.items():
        by_types.setdefault(types, []).append(name)
    above = {types: domain.supertypes(types) for types in by_types}
    members = {
        wanted: {
            name for types, names in by_types.items() if not above[types].isdisjoint(wanted) for name in names
        }
        for wanted in {
            parameter.types for parameters in domain.predicates.values() for parameter in parameters
        }
    }
    derived = set(domain.derived)
    return {
        predicate: [{predicate}, *(members[parameter.types] for parameter in parameters)]
        for predicate, parameters in domain.predicates.items()
        if predicate not in derived
    }


def _domain_name(syntax: Syntax, definition: Group, sections: Sequence[Group], domain: Domain) -> str:
    if not sections:
        syntax.warn(definition, "the problem does not name its domain")
        return domain.name
    (node,) = syntax.operands(sections[0], "the domain's name")
    name = syntax.name(node, "the domain's name")
    if name != domain.name:
        syntax.warn(node, f"the problem is for the domain '{name}', but is read with '{domain.name}'")
    return name


def _objects(syntax: Syntax, sections: Sequence[Group], domain: Domain) -> dict[str, Types]:
    """The objects, less those that only repeat a constant: planners refuse such a repeat."""
    objects = syntax.objects(sections, domain.types)
    for name, types in domain.constants.items():
        if name in objects:
            syntax.warn(sections[0], f"'{name}' is already a constant of the domain", "repeated constant")
            objects[name] = merge_types(types, objects[name])
            if objects[name] == types:
                del objects[name]
    return objects


def _minimises_cost(syntax: Syntax, metric: Group) -> bool:
    direction, measure = syntax.operands(metric, "'minimize'", f"'({TOTAL_COST})'")
    minimises = syntax.declared(direction, "'minimize'", ("minimize", "maximize")) == "minimize"
    if minimises and is_total_cost(measure):
        return True
    name = measure.text if isinstance(measure, Word) else measure.head
    if minimises and name == "total-time":
        syntax.warn(measure, "the metric 'total-time' is read as the number of steps")
        return False
    feature = "preferences" if name == "is-violated" else f"metrics over {NUMERIC_FLUENTS}"
    raise syntax.error(metric, f"{feature} are not supported: expected 'minimize ({TOTAL_COST})'")
