"""How well each concept was learned, and what is wrong if it was not."""

from __future__ import annotations

from dataclasses import dataclass

from relagent.ilp.examples import count, states_of
from relagent.learners.goals import description_length as mdl
from relagent.learners.goals.hierarchy import Concept
from relagent.learners.goals.outline import GoalEdge
from relagent.learners.goals.theories import ConceptTheory
from relagent.pddl.syntax import counted

LEAST_EXAMPLES = 5
_TOLERATED = 0.1  # errors, as a share of the positives


@dataclass(frozen=True)
class Finding:
    edge: GoalEdge
    concept: Concept
    rules: int
    positives: int
    covered: int
    wrong: int  # moments with a sure negative that it covers
    choices: float  # how many it leaves to choose from, where it covers the expert's
    offered: float  # how many there were

    @property
    def is_scarce(self) -> bool:
        return self.concept is Concept.SELECT and self.positives < LEAST_EXAMPLES

    @property
    def misfits(self) -> bool:
        errors = self.positives - self.covered + self.wrong
        return self.concept in (Concept.SELECT, Concept.TERMINATE) and errors > _TOLERATED * self.positives

    @property
    def complaint(self) -> str | None:
        if self.is_scarce:
            return (
                f"too few examples of {self.edge}: it was selected {counted(self.positives, 'time')}, "
                f"and a rule needs {LEAST_EXAMPLES} or more; add traces that use it"
            )
        if self.misfits:
            when = "ends" if self.concept is Concept.TERMINATE else "is selected"
            return (
                f"no rule fits when {self.edge} {when}: the best explains {self.covered} of "
                f"{self.positives} times, and fires {counted(self.wrong, 'time')} when it must not; "
                "the annotations may disagree, or the reason may be a fact that the domain lacks"
            )
        if self.concept is Concept.SELECT and self.choices > max(2, 0.95 * self.offered):
            return (
                f"no rule fits the arguments of {self.edge}: nothing in the states tells the expert's "
                f"among about {self.offered:.0f}, so the agent takes any"
            )
        return None

    def summary(self) -> dict[str, object]:
        return {
            "action" if self.edge.operator.is_action else "goal": self.edge.operator.name,
            "under": self.edge.parent,
            "concept": self.concept.value,
            "rules": self.rules,
            "positives": self.positives,
            "covered": self.covered,
            "wrong": self.wrong,
            "complaint": self.complaint,
        }


def finding_of(edge: GoalEdge, concept: Concept, theory: ConceptTheory) -> Finding:
    covered = theory.covered
    right = states_of(covered.positives)
    choices, offered = (
        2 ** (mdl.choice_bits(mdl.tally(rows.values()), right) / max(right.bit_count(), 1))
        for rows in (covered.heuristic, theory.examples.heuristic)
    )
    positives, wrong = count(theory.examples.positives), states_of(covered.negatives).bit_count()
    return Finding(edge, concept, len(theory.clauses), positives, right.bit_count(), wrong, choices, offered)
