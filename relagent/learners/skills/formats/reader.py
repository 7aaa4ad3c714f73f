"""Reading the sections of a skill file, checked against the domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relagent.agents.agent_file import AgentFile
from relagent.agents.beliefs import with_goal_predicates
from relagent.agents.comparisons import COMPARISONS, NumericConditionReader
from relagent.agents.policy_file import SECTIONS as POLICY_SECTIONS
from relagent.agents.policy_file import policy_in
from relagent.learners.skills.interpreter.agenda import SEEN_IF_UNRELATED
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import (
    Chance,
    Literal,
    Macro,
    Order,
    Precedence,
    Primitive,
    Skill,
    SkillProgram,
)
from relagent.logic.formulas import TRUE, Atom, Formula, Not, Rule, Variable
from relagent.logic.strata import NotStratifiedError, dependencies, stratify
from relagent.pddl.conditions import CONNECTIVES, Scope, variables_in, widened
from relagent.pddl.domains import read_rules
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import whole_number

KIND = "skills"
SECTIONS = (":concept", ":primitive", ":skill", ":order", ":first", ":chance", ":macro", ":policy")

Signatures = Mapping[str, tuple[Variable, ...]]


def read_program(file: AgentFile) -> SkillProgram:
    """The program's lists follow the order of the file's sections."""
    if file.kind != KIND:
        message = f"expected an agent of kind '{KIND}', found one of kind '{file.kind}'"
        raise file.syntax.error(file.definition, message)
    return _Reader(file).program()


class _Reader:
    def __init__(self, file: AgentFile) -> None:
        self._file, self._syntax, self._domain = file, file.syntax, file.domain
        self._sections = file.sections(SECTIONS)

    def program(self) -> SkillProgram:
        program, domain = SkillProgram(), self._domain
        self._know(self._concept_signatures())
        program.concepts += read_rules(self._conditions, self._sections[":concept"])
        self._check_strata(program.concepts)
        taken = set(Knowledge(domain, SkillProgram(), domain.models_actions).primitives)
        for section in self._sections[":primitive"]:
            program.primitives.append(primitive := self._primitive(section))
            if primitive.name in taken:
                message = f"expected a new name for a primitive, found '{primitive.name}', which is taken"
                raise self._syntax.error(section.items[1], message)
            taken.add(primitive.name)
        knowledge = Knowledge(domain, program, domain.models_actions)
        self._know(knowledge.domain.predicates)
        primitives = {name: primitive.parameters for name, primitive in knowledge.primitives.items()}
        program.skills += [self._skill(section, primitives) for section in self._sections[":skill"]]
        for section in self._sections[":order"]:
            order = self._order(section)
            if program.precedences.setdefault((order.first, order.second), order) is not order:
                raise self._syntax.error(section, "expected one :order for these two goals, found a second")
        program.orders += map(self._first, self._sections[":first"])
        program.chances += [self._chance(section, primitives) for section in self._sections[":chance"]]
        program.macros += [
            self._macro(section, primitives, knowledge) for section in self._sections[":macro"]
        ]
        for section in self._sections[":policy"]:
            if program.policy or not domain.models_actions:
                found = "a second" if program.policy else "one in a world with no model of its actions"
                raise self._syntax.error(
                    section, f"expected one :policy, for modelled actions, found {found}"
                )
            program.policy = policy_in(self._file, self._syntax.sections(section, POLICY_SECTIONS, begin=1))
        return program

    def _know(self, predicates: Signatures) -> None:
        vocabulary = with_goal_predicates(self._domain)
        vocabulary = replace(vocabulary, predicates={**predicates, **vocabulary.predicates})
        self._conditions = NumericConditionReader(self._syntax, vocabulary, vocabulary.constants)

    def _concept_signatures(self) -> Signatures:
        signatures: dict[str, tuple[Variable, ...]] = {}
        taken = {*self._domain.derived, *self._domain.fluents}
        for section in self._sections[":concept"]:
            name, head = self._head(section, "concept")
            self._syntax.operands(section, "the concept's head", f"the condition under which '{name}' holds")
            if name in taken or name in CONNECTIVES:
                why = "is a connective" if name in CONNECTIVES else "the domain derives or changes"
                raise self._syntax.error(head, f"expected a name for a concept, found '{name}', which {why}")
            arity = len(self._syntax.typed_list(head.items[1:], self._domain.types))
            signatures.setdefault(name, tuple(Variable(f"?x{number}") for number in range(arity)))
        return signatures

    def _check_strata(self, concepts: Sequence[Rule]) -> None:
        """The domain's rules may test a predicate that a concept defines, and so close a cycle."""
        try:
            stratify((*concepts, *self._domain.rules))
        except NotStratifiedError as error:
            used = dependencies((*concepts, *self._domain.rules))[error.rule.head.predicate]
            number = next(n for n, rule in enumerate(concepts) if rule.head.predicate in used)
            raise self._syntax.error(self._sections[":concept"][number], error.message) from None

    def _primitive(self, section: Group) -> Primitive:
        name, head = self._head(section, "primitive")
        parameters = self._syntax.variables(head.items[1:], self._domain.types)
        scope = widened({}, parameters)
        fields = self._syntax.fields(section, 2, (":start", ":requires", ":actions", ":effects"))
        start, requires = (
            self._conditions.condition(fields[key], scope) if key in fields else TRUE
            for key in (":start", ":requires")
        )
        actions = tuple(self._action(node, scope) for node in self._listed(fields, ":actions"))
        effects = tuple(self._literal(node, scope) for node in self._listed(fields, ":effects"))
        if not actions:
            raise self._syntax.error(section, f"expected :actions with an action for '{name}', found none")
        return Primitive(name, parameters, start, actions, effects, requires)

    def _action(self, node: Node, scope: Scope) -> tuple[Formula, Atom]:
        condition: Formula = TRUE
        if isinstance(node, Group) and node.head == "when":
            test, node = self._syntax.operands(node, "a condition", "an action")
            condition = self._conditions.condition(test, scope)
        actions = {name: action.parameters for name, action in self._domain.actions.items()}
        return condition, self._call(node, "an action of the domain", actions, scope)

    def _skill(self, section: Group, primitives: Signatures) -> Skill:
        head = self._syntax.item(section, 1, "the goal that the skill achieves, such as '(p ?x)'")
        fields = self._syntax.fields(section, 2, (":parameters", ":start", ":provided", ":subgoals", ":do"))
        if ":parameters" in fields:
            listed = self._syntax.group(fields[":parameters"], "a list of parameters")
            variables = self._syntax.variables(listed.items, self._domain.types)
        else:
            variables = variables_in(self._syntax, [head, *fields.values()])
        scope = widened({}, variables)
        goal = self._literal(head, scope)
        start, provided = (
            tuple(self._conditions.condition(node, scope) for node in self._listed(fields, key))
            for key in (":start", ":provided")
        )
        subgoals = tuple(self._literal(node, scope) for node in self._listed(fields, ":subgoals"))
        call = self._call(fields[":do"], "a primitive skill", primitives, scope) if ":do" in fields else None
        return Skill(goal, variables, start, subgoals, call, provided)

    def _two_goals(self, section: Group) -> tuple[Literal, Literal, Scope]:
        goals = [
            self._syntax.item(section, n, f"the {n_th} goal") for n, n_th in ((1, "first"), (2, "second"))
        ]
        scope = widened({}, variables_in(self._syntax, goals))
        return self._literal(goals[0], scope), self._literal(goals[1], scope), scope

    def _first(self, section: Group) -> Order:
        first, second, scope = self._two_goals(section)
        return Order(first, second, self._condition(section, 3, scope))

    def _chance(self, section: Group, primitives: Signatures) -> Chance:
        node = self._syntax.item(section, 1, "an action with its variables, such as '(load ?x)'")
        scope = widened({}, variables_in(self._syntax, [node]))
        call = self._call(node, "an action or a primitive skill", primitives, scope)
        if len(scope) < len(call.args):
            raise self._syntax.error(
                node, "expected a variable of its own for each argument; :if can compare them"
            )
        return Chance(call, self._condition(section, 2, scope))

    def _macro(self, section: Group, primitives: Signatures, knowledge: Knowledge) -> Macro:
        head = self._syntax.item(section, 1, "the goal that the macro achieves, such as '(p ?x)'")
        fields = {":macro": head, **self._syntax.fields(section, 2, (":steps",))}
        scope = widened({}, variables_in(self._syntax, list(fields.values())))
        goals = tuple(self._literal(node, scope) for node in self._listed(fields, ":macro"))
        what = "an action or a primitive skill"
        steps = tuple(self._call(node, what, primitives, scope) for node in self._listed(fields, ":steps"))
        effects = {effect for step in steps for effect in knowledge.sure_effects(step)}
        if not goals or not effects.issuperset(goals):
            raise self._syntax.error(head, "expected goals that are effects of the macro's :steps")
        return Macro(goals, steps)

    def _condition(self, section: Group, begin: int, scope: Scope) -> Formula:
        fields = self._syntax.fields(section, begin, (":if",))
        return self._conditions.condition(fields[":if"], scope) if fields else TRUE

    def _order(self, section: Group) -> Precedence:
        first, second, _ = self._two_goals(section)
        counts = {
            key: self._count(node)
            for key, node in self._syntax.fields(section, 3, (":undone", ":of")).items()
        }
        # A person who states an order is sure of it, even for goals that share no object.
        seen = counts.get(":of", counts.get(":undone", SEEN_IF_UNRELATED))
        if (undone := counts.get(":undone", seen)) > seen:
            raise self._syntax.error(section, f"expected :undone to be at most :of, found {undone} of {seen}")
        return Precedence(first, second, undone, seen)

    def _count(self, node: Node) -> int:
        if (count := whole_number(node)) is None:
            raise self._syntax.expected("a count such as 3", node)
        return count

    def _head(self, section: Group, what: str) -> tuple[str, Group]:
        wanted, name = f"the {what}'s head, such as '(p ?x)'", f"the {what}'s name"
        head = self._syntax.group(self._syntax.item(section, 1, wanted), wanted)
        return self._syntax.name(self._syntax.item(head, 0, name), name), head

    def _listed(self, fields: Mapping[str, Node], keyword: str) -> Sequence[Node]:
        """The items of `(A B)` or `(and A B)`. A single one needs no list around it."""
        if keyword not in fields:
            return ()
        group = self._syntax.group(fields[keyword], f"a list after {keyword}")
        return group.items[1:] if group.head == "and" else [group] if group.head else group.items

    def _literal(self, node: Node, scope: Scope) -> Literal:
        negated = isinstance(node, Group) and node.head == "not"
        if isinstance(node, Group) and negated:
            (node,) = self._syntax.operands(node, "an atom")
        if isinstance(node, Group) and (node.head in COMPARISONS or ":" in node.head[1:]):
            raise self._syntax.expected("a predicate or a concept (a concept can name this test)", node)
        atom = self._conditions.atom(node, scope)
        return Not(atom) if negated else atom

    def _call(self, node: Node, what: str, known: Signatures, scope: Scope) -> Atom:
        call = self._syntax.group(node, f"{what} in parentheses")
        name = self._syntax.declared(self._syntax.item(call, 0, what), what, known)
        return self._conditions.application(call, call.items[1:], known[name], scope)
