"""From annotated traces to a hierarchy: the concepts under each goal, from the top down.

This is the learning loop of Könik and Laird (2006), in `_Learner.run`. It goes past the paper in telling
interruptions from terminations, and in learning preferences.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from random import Random

from relagent.learners.goals.endings import learn_endings
from relagent.learners.goals.examples import examples_of
from relagent.learners.goals.findings import Finding, finding_of
from relagent.learners.goals.hierarchy import STARTING, Concept, GoalRule, Hierarchy, vocabulary
from relagent.learners.goals.outline import Edge, Outline
from relagent.learners.goals.preferences import learn_preferences
from relagent.learners.goals.search import closed
from relagent.learners.goals.theories import Theory, learn_theory
from relagent.logic.formulas import EQUALS, Atom, Formula, conjunction, conjuncts, is_variable, substitute
from relagent.logic.query_packs import Query
from relagent.pddl.model import Domain
from relagent.pddl.traces import Trace


@dataclass(frozen=True)
class GoalLearning:
    hierarchy: Hierarchy
    findings: tuple[Finding, ...]
    solved: Sequence[Trace]  # those in which the expert reached a goal
    out_of_time: bool = False
    interrupted: bool = False


def learn_goals(
    domain: Domain,
    traces: Sequence[Trace],
    every_concept: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    on_concept: Callable[[str], None] = lambda text: None,
) -> GoalLearning:
    """Overriding selection and maintenance are learned where an end needs them, or with `every_concept`."""
    learner = _Learner(domain, traces, time.monotonic() + (time_limit or inf), seed, on_concept)
    interrupted = False
    try:
        learner.run(every_concept)
    except KeyboardInterrupt:
        interrupted = True
    outline, order = learner.outline, list(Concept)
    ranked = sorted(learner.theories, key=lambda key: (outline.edges.index(key[0]), order.index(key[1])))
    theories = {key: learner.theories[key] for key in ranked}
    hierarchy = Hierarchy(domain.name, domain, outline.goals, _rules(outline, theories, learner.preferences))
    findings = tuple(finding_of(*key, theory) for key, theory in theories.items())
    return GoalLearning(hierarchy, findings, outline.solved, learner.hurried, interrupted)


class _Learner:
    def __init__(
        self,
        domain: Domain,
        traces: Sequence[Trace],
        deadline: float,
        seed: int,
        on_concept: Callable[[str], None],
    ) -> None:
        self.outline = Outline(domain, traces)
        self.theories: dict[tuple[Edge, Concept], Theory] = {}
        self.preferences: list[tuple[Edge, Query]] = []
        self.hurried = False
        self._vocabulary = vocabulary(domain, self.outline.goals)
        self._deadline, self._seed, self._on_concept = deadline, seed, on_concept
        self._left = 2 * len(self.outline.edges)

    def run(self, every_concept: bool) -> None:
        outline = self.outline
        # Ends come first, as they settle which goals count as completed.
        for edges in outline.families():
            self.theories |= learn_endings(outline, edges, self._learn, every_concept)
        outline.annotate()
        for edge in outline.edges:
            self.theories[edge, Concept.SELECT] = self._learn(edge, Concept.SELECT, True)
        for edges in outline.families():
            self.preferences += self._preferences(edges)
        self.hurried |= time.monotonic() > self._deadline

    def _learn(self, edge: Edge, concept: Concept, beliefs: bool) -> Theory:
        """Under a time limit a concept gets a few times its share, so that the last ones get some too."""
        self._on_concept(f"when to {concept.value} {edge}")
        now, random = time.monotonic(), Random(f"{self._seed} {edge} {concept.value}")
        deadline = now + (self._deadline - now) * min(1, 4 / max(self._left, 1))
        self._left -= 1
        examples = examples_of(self.outline, edge, concept, random, beliefs)
        theory = learn_theory(examples, self._vocabulary, random, concept is not Concept.TERMINATE, deadline)
        self.hurried |= time.monotonic() > deadline
        return theory

    def _preferences(self, edges: list[Edge]) -> list[tuple[Edge, Query]]:
        """There are none where the rules of selection leave no choice."""
        theories = {edge: self.theories[edge, Concept.SELECT] for edge in edges}
        if not any(theory.covered.heuristic for theory in theories.values()):
            return []
        parent = edges[0].parent
        self._on_concept(f"preferences under '{parent}'" if parent else "preferences")
        selections = {edge: theory.clauses for edge, theory in theories.items()}
        random = Random(f"{self._seed} {parent}")
        return learn_preferences(self.outline, selections, self._vocabulary, random, self._deadline)


def _rules(
    outline: Outline,
    theories: Mapping[tuple[Edge, Concept], Theory],
    preferences: Sequence[tuple[Edge, Query]],
) -> tuple[GoalRule, ...]:
    """The clauses as rules. Those under one goal stand together, with the preferences last."""
    starts: dict[Edge, list[Query]] = {edge: [] for edge in outline.edges}
    for (edge, concept), theory in theories.items():
        if concept in STARTING:
            starts[edge] += theory.clauses
    clauses = [
        (edge, concept, _tied(clause, starts[edge]) if concept is Concept.TERMINATE else clause)
        for (edge, concept), theory in theories.items()
        for clause in theory.clauses
    ]
    clauses += [(edge, Concept.PREFER, clause) for edge, clause in preferences]
    parents = list(outline.under)
    return tuple(
        GoalRule(concept, *outline.heads(edge), edge.operator.is_action, _condition(clause))
        for edge, concept, clause in sorted(clauses, key=lambda entry: parents.index(entry[0].parent))
    )


def _tied(ending: Query, starts: Sequence[Query]) -> Query:
    """With the equations under which the operator always starts, as it reads oddly without them."""
    if not starts:
        return ending
    always = [same for same in _equations(starts[0]) if all(same in start.parts for start in starts)]
    return Query(ending.variables, tuple(dict.fromkeys((*always, *ending.parts))))


def _equations(clause: Query) -> list[Atom]:
    """Those about the head's variables."""
    local = {variable.name for variable in clause.variables}
    equations = (part for part in clause.parts if isinstance(part, Atom) and part.predicate == EQUALS)
    return [equation for equation in equations if local.isdisjoint(equation.args)]


def _condition(clause: Query) -> Formula:
    """An argument that equals the parent's goes by that one's name, so the rule can be written with it."""
    same = _equations(clause)
    names = {equation.args[0]: equation.args[1] for equation in same if is_variable(equation.args[0])}
    rest = tuple(dict.fromkeys(substitute(part, names) for part in clause.parts if part not in same))
    return conjunction([*same, *conjuncts(closed(Query(clause.variables, rest)))])
