"""A program together with its domain, indexed by what each part can achieve."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from relagent.agents.beliefs import GOAL, GOAL_NOT, OPEN, OPEN_NOT
from relagent.learners.skills.model.counterexamples import is_universal, skills_against_counterexamples
from relagent.learners.skills.model.kernels import Kernel, kernels_of
from relagent.learners.skills.model.methods import Method, methods_of
from relagent.learners.skills.model.program import (
    Goal,
    Literal,
    Macro,
    Primitive,
    Skill,
    SkillProgram,
    goal_of,
)
from relagent.learners.skills.model.stretching import stretched
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    TRUE,
    And,
    Atom,
    Formula,
    Not,
    Rule,
    Variable,
    atom_of,
    atom_over,
    conjuncts,
    free_variables,
    fresh_name,
    is_variable,
    predicates_in,
    substitute,
)
from relagent.logic.normal import TEST
from relagent.logic.strata import dependencies
from relagent.pddl.layout import head_terms
from relagent.pddl.model import Action, Domain, Effect
from relagent.planning.costs import priced_domain
from relagent.planning.ways import Way, ways_by_predicate

Key = tuple[str, bool]


class Knowledge:
    """If the world has no model, only the program's own primitive skills are known."""

    def __init__(self, domain: Domain, program: SkillProgram, has_model: bool = True) -> None:
        self.program = program
        self.has_model = has_model
        domain = priced_domain(domain)
        modelled = [p for action in domain.actions.values() for p in _primitives(action)] if has_model else []
        self.primitives = {primitive.name: primitive for primitive in (*modelled, *program.primitives)}
        # These have effects that depend on the state.
        self.conditional = {
            p.name
            for p in modelled
            if not all(e.is_plain for e in domain.actions[p.actions[0][1].predicate].effects)
        }
        self.concepts = list(program.concepts)
        self.start_of: dict[str, Literal | None] = {}
        predicates = {**domain.predicates, **_signatures(program.concepts)}
        self.achievers: dict[Key, list[tuple[Primitive, Literal]]] = {}
        for primitive in self.primitives.values():
            for effect in primitive.effects:
                self.achievers.setdefault(key_of(effect), []).append((primitive, effect))
        effects = {name for name, _ in self.achievers}
        self._changing = _changing(effects, (*domain.rules, *self.concepts))
        self._named: dict[tuple[Formula, tuple[Variable, ...]], Atom] = {}
        for primitive in self.primitives.values():
            self.start_of[primitive.name] = self._start_concept(primitive, predicates)
        self.started_by = {goal_of(s, {}).fact[0]: self.primitives[n] for n, s in self.start_of.items() if s}
        self.domain = replace(domain, predicates=predicates, rules=(*domain.rules, *self.concepts))
        self.derived = set(self.domain.derived)
        self.ways = ways_by_predicate(self.domain.rules)
        self._changing = _changing(effects, self.domain.rules)
        self._by_head: dict[Key, list[Skill]] | None = None
        self._skills: dict[Key, list[Skill]] = {}
        self._methods: dict[tuple[Key, bool], list[Method]] = {}
        self._kernels: dict[Macro, list[Kernel]] = {}

    def is_achievable(self, formula: Formula) -> bool:
        """Whether it is a literal that acting might make true. Other conditions can only be checked."""
        if (atom := atom_of(formula)) is None or atom.predicate == EQUALS:
            return False
        return key_of(formula) in self.achievers or (
            atom.predicate in self.derived and atom.predicate in self._changing
        )

    def achievers_of(self, goal: Goal) -> Sequence[tuple[Primitive, Literal]]:
        """Each primitive with an effect of the goal's predicate and sign."""
        return self.achievers.get((goal.fact[0], goal.wanted), ())

    def is_static(self, predicate: str) -> bool:
        """Whether no primitive can change it."""
        return predicate not in self._changing

    def is_fixed(self, predicate: str) -> bool:
        """Whether its facts are sure to stay as they are. Without a model, the world may change any."""
        name = predicate.partition(":")[2] or predicate
        if predicate == EQUALS or predicate.startswith((GOAL, GOAL_NOT)):
            return True
        return self.has_model and name[0] != TEST and name not in self.derived and self.is_static(name)

    def is_lasting(self, formula: Formula) -> bool:
        """Whether all its predicates are static."""
        return all(map(self.is_static, predicates_in(formula)))

    def lasting_part(self, primitive: Primitive) -> Formula:
        """Of its start condition, what no action can change."""
        return And(tuple(filter(self.is_lasting, conjuncts(primitive.start))))

    def formulas(self) -> Iterator[Formula]:
        """Every condition that the program may ask about."""
        yield from (rule.body for rule in self.concepts)
        for primitive in self.program.primitives:
            yield from (primitive.requires, *(condition for condition, _ in primitive.actions))
        yield from (part for skill in self.program.skills for part in (*skill.start, *skill.provided))
        yield from (chance.condition for chance in self.program.chances)
        yield from (order.condition for order in self.program.orders)

    def own_skills(self, key: Key) -> list[Skill]:
        """The program's skills for one predicate and sign, in its order."""
        if self._by_head is None:
            self._by_head = {}
            for skill in self.program.skills:
                self._by_head.setdefault(key_of(skill.head), []).append(skill)
        return self._by_head.get(key, [])

    def skills_for(self, goal: Goal) -> list[Skill]:
        """The program's skills, then each primitive with the goal as an effect, as a skill of one step."""
        key = goal.fact[0], goal.wanted
        if key not in self._skills:
            own = self.own_skills(key)
            direct = (self.direct(primitive, effect) for primitive, effect in self.achievers_of(goal))
            self._skills[key] = own + [skill for skill in direct if skill not in own]
        return self._skills[key]

    def methods_for(self, goal: Goal, stretch: bool = False) -> list[Method]:
        key = (goal.fact[0], goal.wanted), stretch
        if key not in self._methods:
            known = self.skills_for(goal)
            others = [*self.counterexample_skills(goal), *(self._stretched_skills(goal) if stretch else ())]
            skills = [*known, *(skill for skill in others if skill not in known)]
            self._methods[key] = methods_of(skills, self, stretch)
        return self._methods[key]

    def _stretched_skills(self, goal: Goal) -> Iterator[Skill]:
        """Only for a concept or an action that the program has some skill or macro for."""
        used = {call.predicate for macro in self.program.macros for call in macro.steps}
        used.update(skill.primitive.predicate for skill in self.program.skills if skill.primitive)
        for primitive, effect in self.achievers_of(goal):
            if primitive.name in used and (start := self.start_of[primitive.name]):
                lasting = conjuncts(self.lasting_part(primitive))
                yield Skill(effect, primitive.parameters, lasting, (start,), primitive.call)
        name, learned = goal.fact[0], self.own_skills((goal.fact[0], True))
        if goal.wanted and (learned or name in self.started_by):
            yield from (stretched(way, learned, self.is_achievable) for way in self.ways.get(name, ()))

    def counterexample_skills(self, goal: Goal) -> Iterator[Skill]:
        """They follow from a concept's definition, as skills of one step do from a primitive's."""
        for way in self.ways.get(goal.fact[0], ()):
            if goal.wanted:
                head: Literal = way.head
                wanted: Formula = And(tuple(filter(is_universal, way.parts)))
            else:
                head, wanted = Not(way.head), Not(And(way.parts))
            for skill in skills_against_counterexamples(head, way.variables, wanted, self.is_achievable):
                yield replace(
                    skill, start=tuple(dict.fromkeys((*filter(self.is_lasting, way.parts), *skill.start)))
                )

    def effects_of(self, call: Atom) -> list[Formula]:
        primitive = self.primitives[call.predicate]
        terms = primitive.binding(call.args)
        return [substitute(effect, terms) for effect in primitive.effects]

    def sure_effects(self, call: Atom) -> list[Formula]:
        """With those of the action itself, if the call names one of its conditional effects."""
        primitive = self.primitives[call.predicate]
        action = primitive.actions[0][1]
        if primitive.name not in self.conditional or action.predicate == primitive.name:
            return self.effects_of(call)
        plain = self.effects_of(
            Atom(action.predicate, goal_of(action, primitive.binding(call.args)).fact[1:])
        )
        return [*plain, *self.effects_of(call)]

    def is_basic(self, predicate: str) -> bool:
        """Whether its facts are perceived as they are."""
        return predicate not in self.derived and ":" not in predicate and predicate[0] != TEST

    def kernels(self, macro: Macro) -> list[Kernel]:
        return kernels_of(macro, self, self._kernels)

    def skills_for_start(self, skill: Skill, stretch: bool) -> list[Skill] | None:
        """The skills for this skill's only subgoal, if that is a primitive's start condition; else None."""
        if len(skill.subgoals) != 1 or not skill.primitive:
            return None
        subgoal = goal_of(skill.subgoals[0], {})
        if not subgoal.wanted or subgoal.fact[0] not in self.started_by:
            return None
        return [*self.skills_for(subgoal), *(self._stretched_skills(subgoal) if stretch else ())]

    def ways_to_start(self, primitive: Primitive) -> list[Way]:
        if start := self.start_of[primitive.name]:
            return self.ways[goal_of(start, {}).fact[0]]
        return [Way(primitive.call, primitive.parameters, ())]

    def direct(self, primitive: Primitive, effect: Literal) -> Skill:
        """The primitive as a skill of one step."""
        return Skill(effect, primitive.parameters, conjuncts(primitive.start), (), primitive.call)

    def set_skills(self, skills: Iterable[Skill]) -> None:
        earlier, self.program.skills = self.program.skills, list(skills)
        if [(s, s.provided) for s in earlier] != [(s, s.provided) for s in self.program.skills]:
            self._by_head = None
            self._skills.clear()
            self._methods.clear()

    def _start_concept(
        self, primitive: Primitive, predicates: dict[str, tuple[Variable, ...]]
    ) -> Literal | None:
        """A skill has a single start condition, so a conjunction is given a name."""
        parts = conjuncts(primitive.start)
        if not parts:
            return None
        name = fresh_name(f"can-{primitive.name}", predicates)
        predicates[name] = primitive.parameters
        head = replace(primitive.call, predicate=name)
        parts = tuple(self._as_subgoal(part, primitive, predicates) for part in parts)
        self.concepts.append(Rule(head, primitive.parameters, And(parts)))
        return head

    def _as_subgoal(
        self, part: Formula, primitive: Primitive, predicates: dict[str, tuple[Variable, ...]]
    ) -> Formula:
        """A subgoal is a literal, so a `forall` that acting can change is given a name too."""
        if primitive.is_durative or self.is_lasting(part) or not is_universal(part):
            return part
        own = tuple(parameter for parameter in primitive.parameters if parameter.name in free_variables(part))
        if (part, own) not in self._named:
            name = fresh_name(f"{primitive.name}-needs", predicates)
            predicates[name], self._named[part, own] = own, atom_over(name, own)
            self.concepts.append(Rule(self._named[part, own], own, part))
        return self._named[part, own]


def key_of(literal: Formula) -> Key:
    goal = goal_of(literal, {})
    return goal.fact[0], goal.wanted


def _signatures(concepts: Sequence[Rule]) -> dict[str, tuple[Variable, ...]]:
    """A parameter for each argument of a head, which may also repeat a variable or name a constant.

    Where the rules of one concept differ in an argument's type, it takes any object.
    """
    signatures: dict[str, tuple[Variable, ...]] = {}
    for rule in concepts:
        terms = head_terms(rule)
        parameters: list[Variable] = []
        for term, earlier in zip(terms, signatures.get(rule.head.predicate, terms), strict=True):
            name = fresh_name(term.name if is_variable(term.name) else "?x", (p.name for p in parameters))
            parameters.append(Variable(name, term.types if term.types == earlier.types else (OBJECT,)))
        signatures[rule.head.predicate] = tuple(parameters)
    return signatures


def _changing(effects: set[str], rules: Iterable[Rule]) -> set[str]:
    """The predicates that acting can change: directly, by a rule, or in whether a goal is still open."""
    below, found, new = dependencies(rules), set[str](), effects
    while new:
        found.update(prefix + name for prefix in ("", OPEN, OPEN_NOT) for name in new)
        new = {name for name, used in below.items() if not used.isdisjoint(found)} - found
    return found


def _primitives(action: Action) -> Iterator[Primitive]:
    """One for the action itself, and one for each conditional effect, which needs that condition as well."""
    does = ((TRUE, atom_over(action.name, action.parameters)),)
    plain = tuple(literal for effect in action.effects if effect.is_plain for literal in effect.literals)
    yield Primitive(action.name, action.parameters, action.precondition, does, plain, action.precondition)
    for number, effect in enumerate((effect for effect in action.effects if not effect.is_plain), 1):
        start: Formula = And((action.precondition, effect.condition))
        if action.spelt_out and not set(effect.variables).isdisjoint(action.spelt_out.parameters):
            yield _with_vars(f"{action.name}--{number}", action, action.spelt_out, effect)
            continue
        parameters = (*action.parameters, *effect.variables)
        yield Primitive(f"{action.name}--{number}", parameters, start, does, effect.literals, start)


def _with_vars(name: str, action: Action, spelt_out: Action, effect: Effect) -> Primitive:
    """All `:vars` are parameters here, so that what binds them can be a subgoal."""
    parameters = tuple(dict.fromkeys((*spelt_out.parameters, *effect.variables)))
    needs = (*conjuncts(spelt_out.precondition), *conjuncts(effect.condition))
    start = And(tuple(dict.fromkeys(needs)))
    does = ((TRUE, atom_over(action.name, action.parameters)),)
    return Primitive(name, parameters, start, does, effect.literals, And((start, action.precondition)))
