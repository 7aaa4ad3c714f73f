"""From annotated traces to a hierarchy: the concepts under each goal, from the top down."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from random import Random

from relagent.learners.goals.endings import Endings
from relagent.learners.goals.examples import examples_of
from relagent.learners.goals.findings import Finding, finding_of
from relagent.learners.goals.hierarchy import Concept, GoalRule, Hierarchy, vocabulary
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
    clauses = [(*key, clause) for key in ranked for clause in learner.theories[key].clauses]
    clauses = [
        (e, c, _tied(clause, e, clauses) if c is Concept.TERMINATE else clause) for e, c, clause in clauses
    ]
    clauses += [(edge, Concept.PREFER, clause) for edge, clause in learner.preferences]
    clauses.sort(key=lambda entry: list(outline.under).index(entry[0].parent))
    rules = tuple(
        GoalRule(concept, *outline.heads(edge), edge.operator.is_action, _condition(clause))
        for edge, concept, clause in clauses
    )
    findings = tuple(finding_of(*key, learner.theories[key]) for key in ranked)
    return GoalLearning(
        Hierarchy(domain.name, domain, outline.goals, rules),
        findings,
        outline.solved,
        learner.hurried,
        interrupted,
    )


def _tied(ending: Query, edge: Edge, clauses: Sequence[tuple[Edge, Concept, Query]]) -> Query:
    """With the equations under which the operator always starts, as it reads oddly without them."""
    starts = [c for e, concept, c in clauses if e == edge and concept in (Concept.SELECT, Concept.OVERRIDE)]
    always = [
        same for start in starts[:1] for same in _equations(start) if all(same in s.parts for s in starts)
    ]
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
        families = [own for name in outline.under if (own := [e for e in outline.edges if e.parent == name])]
        # Ends come first, as they settle which goals count as completed.
        for edges in families:
            self.theories |= Endings(outline, edges, self._learn, every_concept).theories
        outline.annotate()
        for edge in outline.edges:
            self.theories[edge, Concept.SELECT] = self._learn(edge, Concept.SELECT, True)
        for edges in families:
            theories = {edge: self.theories[edge, Concept.SELECT] for edge in edges}
            if any(theory.covered.heuristic for theory in theories.values()):
                self._on_concept(
                    f"preferences under '{edges[0].parent}'" if edges[0].parent else "preferences"
                )
                selections = {edge: theory.clauses for edge, theory in theories.items()}
                random = Random(f"{self._seed} {edges[0].parent}")
                self.preferences += learn_preferences(
                    outline, selections, self._vocabulary, random, self._deadline
                )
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
