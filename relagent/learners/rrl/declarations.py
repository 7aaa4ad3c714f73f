"""What a user adds to the tests that a domain gives by itself, in a config or in the agent file.

(:derived (highest ?x - block) ...)                          a concept
(:count (height ?x - block) (?y - block) (above ?x ?y))      a number: how many ?y there are
(:test (?x ?y - block) (< (height ?x) (height ?y)))          a test, for any old or new ?x and ?y
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from relagent.agents.comparisons import NumericConditionReader, spelt_out
from relagent.agents.policy_file import concept_block, read_concepts
from relagent.files import Source, as_source
from relagent.ilp.clause import Conjunction
from relagent.logic.formulas import Formula, Rule, Variable, conjuncts
from relagent.pddl.conditions import ConditionReader, widened
from relagent.pddl.layout import Block, declaration, formula_block, hanging
from relagent.pddl.model import Domain
from relagent.pddl.sexpr import Group, parse
from relagent.pddl.syntax import Syntax

SECTIONS = (":derived", ":count", ":test")


@dataclass(frozen=True, slots=True)
class Count:
    name: str
    parameters: tuple[Variable, ...]
    counted: tuple[Variable, ...]
    condition: Formula


@dataclass(frozen=True, slots=True)
class Declarations:
    concepts: tuple[Rule, ...] = ()
    counts: tuple[Count, ...] = ()
    tests: tuple[Conjunction, ...] = ()

    def joined(self, earlier: Declarations) -> Declarations:
        """These together with an earlier agent's, which its trees need. Of two with one name, ours stays."""
        concepts = {rule.head.predicate for rule in self.concepts}
        counts = {count.name for count in self.counts}
        return Declarations(
            (*(rule for rule in earlier.concepts if rule.head.predicate not in concepts), *self.concepts),
            (*(count for count in earlier.counts if count.name not in counts), *self.counts),
            tuple(dict.fromkeys(earlier.tests + self.tests)),
        )

    def blocks(self) -> list[Block]:
        blocks = list(map(concept_block, self.concepts))
        for count in self.counts:
            opening = f"(:count {declaration(count.name, count.parameters)} {declaration('', count.counted)}"
            blocks.append(hanging(opening, [formula_block(count.condition, 4)]))
        for test in self.tests:
            opening = f"(:test {declaration('', test.variables)}"
            blocks.append(hanging(opening, [formula_block(spelt_out(test.body), 4)]))
        return blocks


def parse_declarations(text: str | Source, domain: Domain) -> Declarations:
    """The derived predicates, counts and tests that a user adds to what trees can ask."""
    syntax = Syntax(as_source(text))
    sections: dict[str, list[Group]] = {keyword: [] for keyword in SECTIONS}
    wanted = f"a declaration ({', '.join(SECTIONS)})"
    for node in parse(syntax.source):
        section = syntax.group(node, wanted)
        sections[syntax.declared(syntax.item(section, 0, wanted), wanted, SECTIONS)].append(section)
    return read_declarations(syntax, domain, sections)[0]


def read_declarations(
    syntax: Syntax, domain: Domain, sections: Mapping[str, Sequence[Group]]
) -> tuple[Declarations, ConditionReader]:
    """The declarations in the sections, and a reader of conditions that knows their names."""
    concepts, plain = read_concepts(syntax, domain, sections[":derived"])
    functions, counts = dict(domain.functions), []
    for section in sections[":count"]:
        counts.append(count := _count(plain, section))
        if count.name in functions:
            message = f"expected a new name for a count, found '{count.name}', which is taken"
            raise syntax.error(section.items[1], message)
        functions[count.name] = count.parameters
    conditions = NumericConditionReader(syntax, replace(plain.domain, functions=functions), domain.constants)
    tests = tuple(_test(conditions, section) for section in sections[":test"])
    return Declarations(concepts, tuple(counts), tests), conditions


def _count(conditions: ConditionReader, section: Group) -> Count:
    syntax, types = conditions.syntax, conditions.domain.types
    wanted = "the count's head, such as '(height ?x)'", "a list of the variables to count", "a condition"
    first, second, body = syntax.operands(section, *wanted)
    head, listed = syntax.group(first, wanted[0]), syntax.group(second, wanted[1])
    name = syntax.name(syntax.item(head, 0, "the count's name"), "the count's name")
    parameters, counted = syntax.variables(head.items[1:], types), syntax.variables(listed.items, types)
    if len(scope := widened({}, parameters + counted)) < len(parameters + counted):
        raise syntax.error(listed, "expected new variables to count, found one of the head")
    return Count(name, parameters, counted, conditions.condition(body, scope))


def _test(conditions: ConditionReader, section: Group) -> Conjunction:
    variables, body = conditions.quantified(section, "a condition")
    condition = conditions.condition(body, widened({}, variables))
    return Conjunction(variables).only(conjuncts(condition))
