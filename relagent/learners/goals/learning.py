"""From annotated traces to a hierarchy: the concepts under each goal, from the top down.

This is the learning loop of Könik and Laird (2006), in `_Learner.run`. It goes past the paper in telling
interruptions from terminations, and in learning preferences.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from relagent.budget import Budget, until_cut_short
from relagent.ilp.clause import Conjunction
from relagent.learners.goals.endings import learn_endings
from relagent.learners.goals.examples import examples_of
from relagent.learners.goals.findings import Finding, finding_of
from relagent.learners.goals.hierarchy import STARTING, Concept, GoalRule, Hierarchy, vocabulary
from relagent.learners.goals.outline import GoalEdge, Outline
from relagent.learners.goals.preferences import learn_preferences
from relagent.learners.goals.search import Allowance
from relagent.learners.goals.theories import ConceptTheory, learn_theory
from relagent.logic.formulas import EQUALS, Atom, Formula, conjunction, conjuncts, is_variable, substitute
from relagent.pddl.model import Domain
from relagent.pddl.traces import Trace

_TESTS_PER_SECOND = 2_500  # of clauses: about what one core of an AMD EPYC does in `building` and `clinic`
_SHARES = 4  # a concept may take so many times its even share of the work, since most need far less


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
    """Learn when each annotated goal and action starts and ends.

    Overriding selection and maintenance are learned where an end needs them, or with `every_concept`.
    """
    learner = _Learner(domain, traces, Budget(time_limit or None), seed, on_concept)
    interrupted = until_cut_short(lambda: learner.run(every_concept)) == "interrupt"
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
        budget: Budget,
        seed: int,
        on_concept: Callable[[str], None],
    ) -> None:
        self.outline = Outline(domain, traces)
        self.theories: dict[tuple[GoalEdge, Concept], ConceptTheory] = {}
        self.preferences: list[tuple[GoalEdge, Conjunction]] = []
        self.hurried = False
        self._vocabulary = vocabulary(domain, self.outline.goals)
        self._budget, self._seed, self._on_concept = budget, seed, on_concept
        self._concepts_left = 2 * len(self.outline.edges)  # a guess: selection and termination of each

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
        self.hurried |= self._budget.expired

    def _learn(self, edge: GoalEdge, concept: Concept, beliefs: bool) -> ConceptTheory:
        self._on_concept(f"when to {concept.value} {edge}")
        allowance, random = self._next_allowance(), Random(f"{self._seed} {edge} {concept.value}")
        examples = examples_of(self.outline, edge, concept, random, beliefs)
        theory = learn_theory(examples, self._vocabulary, random, concept is not Concept.TERMINATE, allowance)
        self.hurried |= allowance.spent
        return theory

    def _next_allowance(self) -> Allowance:
        """A time limit stands for an amount of work, of which each concept leaves some for the later ones."""
        budget, share = self._budget, min(1, _SHARES / max(self._concepts_left, 1))
        self._concepts_left -= 1
        return Allowance(budget, budget.work + share * (_TESTS_PER_SECOND * budget.seconds - budget.work))

    def _preferences(self, edges: list[GoalEdge]) -> list[tuple[GoalEdge, Conjunction]]:
        """There are none where the rules of selection leave no choice."""
        theories = {edge: self.theories[edge, Concept.SELECT] for edge in edges}
        if not any(theory.covered.heuristic for theory in theories.values()):
            return []
        parent = edges[0].parent
        self._on_concept(f"preferences under '{parent}'" if parent else "preferences")
        selections = {edge: theory.clauses for edge, theory in theories.items()}
        random = Random(f"{self._seed} {parent}")
        return learn_preferences(self.outline, selections, self._vocabulary, random, Allowance(self._budget))


def _rules(
    outline: Outline,
    theories: Mapping[tuple[GoalEdge, Concept], ConceptTheory],
    preferences: Sequence[tuple[GoalEdge, Conjunction]],
) -> tuple[GoalRule, ...]:
    """The clauses as rules. Those under one goal stand together, with the preferences last."""
    starts: dict[GoalEdge, list[Conjunction]] = {edge: [] for edge in outline.edges}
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


def _tied(ending: Conjunction, starts: Sequence[Conjunction]) -> Conjunction:
    """A termination clause with the equations of all its operator's starts, which make it read better."""
    if not starts:
        return ending
    always = [same for same in _equations(starts[0]) if all(same in start.literals for start in starts)]
    return Conjunction((), tuple(always)) + ending


def _equations(clause: Conjunction) -> list[Atom]:
    """Those about the head's variables."""
    local = {variable.name for variable in clause.variables}
    equations = (part for part in clause.literals if isinstance(part, Atom) and part.predicate == EQUALS)
    return [equation for equation in equations if local.isdisjoint(equation.args)]


def _condition(clause: Conjunction) -> Formula:
    """An argument that equals the parent's goes by that one's name, so the rule can be written with it."""
    same = _equations(clause)
    names = {equation.args[0]: equation.args[1] for equation in same if is_variable(equation.args[0])}
    rest = tuple(dict.fromkeys(substitute(part, names) for part in clause.literals if part not in same))
    return conjunction([*same, *conjuncts(Conjunction(clause.variables, rest).formula)])
