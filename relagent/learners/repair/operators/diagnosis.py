"""The revision operator that edits many literals of actions at once: a cheapest hitting set of conflicts.

Each violated constraint is a conflict, a formula over the edits that could mend it. A cheapest set of edits
that meets the conflicts so far is replayed, and what it still violates gives further conflicts, until none is
new. The sets are priced edit by edit here. The search then prices each as a whole.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from math import inf

from relagent.learners.repair.edits import Edits, in_order
from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.evidence.constraints import Check, Constraint, Demand
from relagent.learners.repair.evidence.observations import mismatches
from relagent.learners.repair.evidence.plans import PlanEvidence
from relagent.learners.repair.operators.action_edits import ActionEdits, is_slip, reworded
from relagent.learners.repair.operators.blame import Blame, Unknowns
from relagent.learners.repair.operators.maxsat import NO, YES
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.theory import PRECONDITION
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Formula, atom_of, conjuncts
from relagent.planning.task import ground

_SUSPECT = 7.0  # about what an edit of a rule or of a nested condition costs
_NEW_CONDITION = 12.0  # and a quantified precondition that is missing altogether
_TOLERATED, _GIVEN_UP = 1.0, 10.0  # for each plan that is left unexplained
_LEAST = 0.5  # no edit is free here, or some would be made that no plan needs
_RUNNERS_UP = 4.0  # how much dearer than the first a further diagnosis may be
_DIAGNOSES = 8


class Diagnosis:
    def __init__(self, scorer: Scorer, parent: Candidate, options: ActionEdits, tolerate: int) -> None:
        self._scorer, self._parent, self._options, self._tolerate = scorer, parent, options, tolerate
        self._unknowns = Unknowns(options)
        self._excuses: dict[PlanEvidence, int] = {}
        self._rewordings: dict[tuple[int, int], tuple[int, Edits]] = {}  # by the flips that they stand for
        self._paired = 0
        self._unrolled: set[tuple[Batch, str]] = set()
        self._blame = cache(lambda batch: Blame(self._unknowns, parent, batch, self._replayed(parent, batch)))
        self._always_true = cache(self._true_at_working_steps)
        before = scorer.cost(parent.edits)
        self._cost = cache(lambda edits: max(scorer.cost((*parent.edits, *edits)) - before, _LEAST))

    def children(self) -> list[Candidate]:
        """The cheapest few. One that leaves something to a suspect does not explain all plans yet."""
        scorer, parent, found, bound = self._scorer, self._parent, list[Candidate | None](), None
        self._learn_from(parent)
        while len(found) < _DIAGNOSES and (solution := self._solve()):
            chosen, edits, cost = solution
            if cost > (bound or scorer.ceiling - parent.cost + _RUNNERS_UP):
                break
            child = scorer.candidate((*parent.edits, *edits), parent)
            if not (child and self._learn_from(child := scorer.keep(child))):
                found.append(child)
                bound = bound or cost + _RUNNERS_UP
                if not chosen:
                    break
                self._unknowns.require(*(-variable for variable in chosen))
        return [child for child in dict.fromkeys(found) if child and child is not parent]

    def _solve(self) -> tuple[list[int], Edits, float] | None:
        """The true flips and suspects, their edits, and the cost."""
        unknowns, flips = self._unknowns, self._priced_flips()
        pairs: dict[int, list[int]] = {}
        for pair, (variable, _) in self._rewordings.items():
            for flip in pair:
                pairs.setdefault(flip, []).append(variable)
        wishes = [([-flip, *pairs.get(flip, ())], self._cost(edits)) for flip, edits in flips.items()]
        wishes += [([-variable], self._cost(edits)) for variable, edits in self._rewordings.values()]
        for key, variable in unknowns.suspects.items():
            is_new = isinstance(key, str) and key.startswith(PRECONDITION)
            wishes.append(([-variable], _NEW_CONDITION if is_new else _SUSPECT))
        excuses = list(self._excuses.values())
        # Plans are given up only if no edits can explain them all.
        for cost, most in ((_TOLERATED, self._tolerate), (_GIVEN_UP, len(excuses))):
            priced = [*wishes, *(([-excuse], cost) for excuse in excuses)]
            if solution := unknowns.cheapest(priced, excuses, most, self._scorer.spend):
                true = solution[0]
                edits = [e for variable, own in self._rewordings.values() if variable in true for e in own]
                for flip, own in flips.items():
                    edits += own if flip in true and true.isdisjoint(pairs.get(flip, ())) else ()
                chosen = [each for each in (*flips, *unknowns.suspects.values()) if each in true]
                return chosen, in_order(edits), solution[1]
        return None

    def _priced_flips(self) -> dict[int, Edits]:
        """The edit of each flip. A drop and an addition that differ by a slip may be one rewording."""
        options, unknowns, found = self._options, self._unknowns, dict[int, Edits]()
        by_part: dict[str, list[tuple[Formula, int]]] = {}
        for number, ((part, literal), flip) in enumerate(unknowns.flips.items()):
            present = literal in options.present[part]
            found[flip] = options.dropping(part, literal) if present else (options.adding(part, literal),)
            for other, other_flip in by_part.setdefault(part, []) if number >= self._paired else ():
                if (other in options.present[part]) != present and is_slip(literal, other):
                    new, drop = (other, flip) if present else (literal, other_flip)
                    self._pair(flip, other_flip, reworded(found[drop], new))
            by_part.setdefault(part, []).append((literal, flip))
        self._paired = len(unknowns.flips)
        return found

    def _pair(self, one: int, other: int, edits: Edits) -> None:
        unknowns = self._unknowns
        variable = unknowns.variable()
        unknowns.clauses += [(-variable, one), (-variable, other)]
        unknowns.clauses += [
            (-variable, -v) for pair, (v, _) in self._rewordings.items() if one in pair or other in pair
        ]
        self._rewordings[one, other] = variable, edits

    def _learn_from(self, candidate: Candidate) -> bool:
        """Adds the conflicts of the first batch in which the candidate has new ones, if there is one."""
        scorer, violated = self._scorer, False
        for batch in dict.fromkeys([*scorer.telling_order(self._parent), *scorer.batches]):
            if violated and batch not in scorer.pool:
                break
            if 0 < scorer.outcome(candidate, batch).loss < inf:
                scorer.outcome(self._parent, batch)
                violated, known, model = True, len(self._unknowns.clauses), self._replayed(candidate, batch)
                for evidence, constraint, failed in batch.unmet(model):
                    if constraint.passes:
                        self._must_pass(batch, evidence, constraint, failed, model)
                    else:
                        self._require(evidence, *self._ways_to_fail(batch, constraint))
                scorer.spend(10 * (len(self._unknowns.clauses) - known) + model.work)
                if len(self._unknowns.clauses) > known:
                    return True
        return False

    def _must_pass(
        self,
        batch: Batch,
        evidence: PlanEvidence,
        constraint: Constraint,
        failed: Sequence[Check],
        model: Model,
    ) -> None:
        ((state, _),), blame = constraint.moments, self._blame(batch)
        for check in failed:
            if constraint.demand is Demand.LEADS_TO:
                for literal in mismatches(check[0].formula, model, state):
                    self._require(evidence, blame.can_be(True, literal, {}, state))
                continue
            part, binding, _ = self._opened(check)
            for formula in (
                conjuncts(model.program.rules_of[part][0].body) if part else [check[0].ground(check[1])]
            ):
                atom = atom_of(formula)
                if atom and self._options.is_basic(atom.predicate):
                    if model.facts(atom.predicate).get(ground(atom, binding)[1:], 0) >> state & 1 == (
                        atom is formula
                    ):
                        continue
                    self._unroll(batch, atom.predicate)
                has = self._unknowns.has(part, formula) if part else YES
                self._require(evidence, -has, blame.can_be(True, formula, binding, state))

    def _unroll(self, batch: Batch, predicate: str) -> None:
        """All that the batch needs of a predicate. Else each wrong edit would take a round to refute."""
        if (batch, predicate) in self._unrolled:
            return
        self._unrolled.add((batch, predicate))
        for evidence in (each for each in batch.plan_evidence if each not in batch.disputed):
            for constraint in (each for each in evidence.constraints if each.demand is Demand.WORKS):
                ((state, checks),) = constraint.moments
                for part, binding, formulas in map(self._opened, checks):
                    for formula in (
                        f for f in formulas if (atom := atom_of(f)) and atom.predicate == predicate
                    ):
                        has = self._unknowns.has(part, formula) if part else YES
                        self._require(
                            evidence, -has, self._blame(batch).can_be(True, formula, binding, state)
                        )

    def _ways_to_fail(self, batch: Batch, constraint: Constraint) -> Iterator[int]:
        unknowns, blame = self._unknowns, self._blame(batch)
        for state, checks in constraint.moments:
            for part, binding, formulas in map(self._opened, checks):
                if part:
                    yield unknowns.suspect(part)
                    formulas += [
                        new for new in self._always_true(part) if not blame.holds(new, binding, state)
                    ]
                for formula in formulas:
                    if (can_fail := blame.can_be(False, formula, binding, state)) != NO:
                        yield unknowns.all_of([unknowns.has(part, formula) if part else YES, can_fail])

    def _opened(self, check: Check) -> tuple[str | None, dict[str, str], list[Formula]]:
        """The precondition that a check stands for, if it is one that may be edited, with its conjuncts."""
        (condition, args), atom = check, atom_of(check[0].formula)
        if not atom or atom.predicate not in self._options.present:
            return None, {}, [condition.ground(args)]
        names = self._scorer.theory.parts[atom.predicate].head.args
        return atom.predicate, dict(zip(names, args, strict=True)), [*self._options.present[atom.predicate]]

    def _true_at_working_steps(self, part: str) -> list[Formula]:
        """The literals that a precondition could have without breaking a step of the pool."""
        found, names = list(self._options.new_literals(part)), self._scorer.theory.parts[part].head.args
        for batch in self._scorer.pool:
            if rows := batch.required(part):
                model = self._blame(batch).model
                self._scorer.spend(len(found) * len(rows))
                found = [each for each in found if model.solve(each, Table(names, rows)).rows == rows]
        return found

    def _require(self, evidence: PlanEvidence, *literals: int) -> None:
        if evidence not in self._excuses:
            self._excuses[evidence] = self._unknowns.variable()
        self._unknowns.require(self._excuses[evidence], *literals)

    def _replayed(self, candidate: Candidate, batch: Batch) -> Model:
        firings = self._scorer.outcome(candidate, batch).firings
        return Model(candidate.program, batch.runs.database(candidate.effects, firings))
