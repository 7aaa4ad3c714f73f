"""A policy of stages: gather them from plans, order them by rollouts, and ask for the way on where stuck.

Within one purpose, the stage with the fewest steps to go comes first. Its step makes the next stage apply, so
the policy finishes what it starts. A stage is dropped or guarded only on evidence, when a rollout fails.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import cycle, islice, pairwise, takewhile
from random import Random
from statistics import mean
from typing import NamedTuple, TypeAlias

from relagent.agents.policy import Policy, PolicyRule
from relagent.budget import Budget
from relagent.ilp.paths import Nearer
from relagent.learners.imitation.regression.chains import Chains
from relagent.learners.imitation.regression.guards import Guard, suspects
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.regression.practice import joined, may_be_solvable, origin, variants
from relagent.learners.imitation.regression.reduction import Reducer
from relagent.learners.imitation.regression.rollouts import Library, Rollout, Trial
from relagent.learners.imitation.regression.stages import AT_HAND, FAR_OFF, Purpose
from relagent.learners.imitation.regression.subplans import PlanCutter
from relagent.logic.formulas import And, State, fresh_name, predicates_in
from relagent.logic.relations import Database
from relagent.logic.strata import dependencies
from relagent.pddl.model import Problem, Step
from relagent.planning.replay import states_along
from relagent.planning.task import Task

WayOn: TypeAlias = Callable[[Problem], Sequence[Step] | None]

_MOST_STAGES = 120  # that are tried; the commonest are kept
_SHORT_LIST, _SPARE_STAGES = 20, 6  # stages that no rollout needs are kept up to the one, or so many more
_TRIALS = 30  # with fewer problems, rollouts also start from the middle of the teacher's plans
_ROUNDS, _QUESTIONS_A_ROUND = 6, 3
_FAILURES_SEEN, _SUSPECTS_TRIED = 12, 16
_MOST_LEGS = 3
_FEW_FAILURES = 0.2  # with a larger share of failures, the policy is not worth polishing
_WORTH_HASTE = 0.02  # the share of steps that a step out of turn must save
_VARIANTS, _QUESTIONS_ON_VARIANTS = 60, 12
# Limits in units of work, which are the same on every machine. A second does about 50,000.
_WORK_OF_CUTTING = _WORK_OF_TRIALS = _WORK_OF_SEARCH = _WORK_OF_PRACTICE = _WORK_OF_HASTE = 150_000
_WORK_OF_REDUCTION = _WORK_OF_GUARDS = 400_000


class Demonstration(NamedTuple):
    problem: Problem
    steps: Sequence[Step]
    is_valid: bool = True  # a trace may show what the domain's model does not allow


class RegressionLearner:
    def __init__(self, operators: Operators, way_on: WayOn, budget: Budget) -> None:
        self._operators, self._way_on, self._budget = operators, way_on, budget
        self._library = Library(operators)
        self._chains = Chains(self._library, budget)
        self._order: list[Purpose] = []
        self._dropped: frozenset[int] = frozenset()
        self._eager: frozenset[int] = frozenset()  # stages that go before any journey
        self._has_regions = False
        self._trials: list[Trial] = []
        self._rollouts: list[Rollout] = []

    def policies(self, plans: Sequence[Demonstration], states: Database) -> Iterator[Policy]:
        """Policies, each meant to be better than the last. `states` are the teacher's."""
        plans = sorted(plans, key=lambda plan: len(plan.steps))
        with self._budget.allowance(_WORK_OF_CUTTING):
            for problem, plan, _ in plans:
                self._explain(problem, plan)
        if not self._chains.seen:
            return
        self._climb()
        with self._budget.allowance(_WORK_OF_TRIALS):
            for problem, steps in self._starts(plans):
                trial = Trial(self._library, problem, steps, self._budget)
                self._rollouts.append(trial.run(self._listed(self._order, self._dropped)))
                self._trials.append(trial)
        with self._budget.allowance(_WORK_OF_SEARCH):
            self._search()
        if not any(rollout.fired for rollout in self._rollouts):
            return
        yield self._policy(self._chosen())
        with self._budget.allowance(_WORK_OF_GUARDS):
            while _failures(self._rollouts) and self._guard(plans):
                self._climb()
        if _failures(self._rollouts) <= _FEW_FAILURES * len(self._rollouts):
            with self._budget.allowance(_WORK_OF_PRACTICE):
                self._practise(plans)
            with self._budget.allowance(_WORK_OF_HASTE):
                self._hasten()
        chosen = shorter = self._chosen()
        with self._budget.allowance(_WORK_OF_REDUCTION):
            reducer = Reducer(self._operators, states, self._budget)
            chosen = shorter = self._with_relays(chosen, reducer)
            shorter = self._reduced(chosen, reducer)
        rollouts = [trial.run(shorter) for trial in self._trials]
        yield self._policy(shorter if _failures(rollouts) <= _failures(self._rollouts) else chosen)

    @property
    def follows_routes(self) -> bool:
        """Whether the map has regions, or the rollouts went anywhere that one move does not reach."""
        route_of, known = self._operators.route_of, self._library.stages
        repeated = {a for rollout in self._rollouts for a, b in pairwise(rollout.fired) if a == b}
        return self._has_regions or any(
            (route := route_of.get(known[number].operator)) and route.along for number in repeated
        )

    def _explain(self, problem: Problem, plan: Sequence[Step]) -> None:
        cutter = PlanCutter(self._operators, Task(self._operators.domain, problem), self._budget)
        for subplan in cutter.subplans(plan):
            self._chains.add(subplan)

    def _guard(self, plans: Sequence[Demonstration]) -> bool:
        """Adds a condition to an action, if that mends runs which fail."""
        domain, runs = self._operators.domain, zip(self._trials, self._rollouts, strict=False)
        stuck = [
            (trial, rollout) for trial, rollout in runs if rollout.stuck_in is not None and rollout.fired
        ]
        failed = [(trial.task, trial.steps(rollout)) for trial, rollout in stuck[:_FAILURES_SEEN]]
        shown = [(Task(domain, problem), steps) for problem, steps, _ in plans]
        return any(
            map(self._gains_by, suspects(self._operators, shown, failed, self._budget)[:_SUSPECTS_TRIED])
        )

    def _gains_by(self, guard: Guard) -> bool:
        before, gains = self._chains, False
        self._chains = before.guarded(guard)
        try:
            gains = self._improves(self._order, self._dropped)
        finally:  # also where the work runs out
            self._chains = self._chains if gains else before
        return gains

    def _practise(self, plans: Sequence[Demonstration]) -> None:
        """A variant on which the policy is stuck, though there is a way on, becomes one more trial."""
        random, questions = Random(0), 0
        drawn = (
            (variant, len(plan))
            for problem, plan, _ in islice(cycle(reversed(plans)), _VARIANTS)
            for variant in variants(self._operators, problem, plan, random)
        )
        tried: list[Problem] = []
        for variant, steps in drawn:
            if variant in tried:
                continue
            tried.append(variant)
            trial = Trial(self._library, variant, steps, self._budget)
            rollout = trial.run(self._listed(self._order, self._dropped))
            if rollout.stuck_in is not None and may_be_solvable(trial.task, self._budget):
                questions += 1
                if plan := self._way_on(problem := _from_state(trial.task, rollout.stuck_in)):
                    self._explain(problem, plan)
                    self._trials.append(trial)
                    self._rollouts.append(rollout)
                    self._climb()
            if questions >= _QUESTIONS_ON_VARIANTS or len(tried) >= _VARIANTS:
                return

    def _hasten(self) -> None:
        """Take a step in passing, such as loading one more parcel, where that saves steps and fails nowhere.

        Not one that a chain takes twice: it could take back what the chain has just put down.
        """
        known, chosen = self._library.stages, self._chosen()
        counts = (
            Counter(known[n].operator for n in c) for c in self._chains.subplans if set(chosen) >= set(c)
        )
        barred = {*self._operators.route_of, *(op for own in counts for op, n in own.items() if n > 1)}
        for number in (n for n in chosen if known[n].operator not in barred and self._chains.to_go[n] > 1):
            policy = self._listed(self._order, self._dropped, self._eager | {number})
            rollouts = list(takewhile(lambda r: r.stuck_in is None, (t.run(policy) for t in self._trials)))
            before, after = (sum(rollout.cost for rollout in each) for each in (self._rollouts, rollouts))
            if len(rollouts) == len(self._trials) and after < before * (1 - _WORTH_HASTE):
                self._eager, self._rollouts = self._eager | {number}, rollouts

    def _with_relays(self, chosen: list[int], reducer: Reducer) -> list[int]:
        """Where each vehicle keeps to a region, a larger map has more of them: add one change of vehicle."""
        plain = reducer.without_idle_regions([self._library.stages[number] for number in chosen])
        used = {n: predicates_in(And(stage.literals)) for n, stage in zip(chosen, plain, strict=True)}
        regions = [
            c.head for c in self._operators.concepts if any(c.head.predicate in u for u in used.values())
        ]
        self._has_regions = bool(regions)
        bound = {n for n in chosen if any(h.predicate in used[n] and len(h.args) > 2 for h in regions)}
        chains = sorted(
            (c for c in self._chains.subplans if bound.intersection(c) and used.keys() >= set(c)), key=len
        )
        carriages = [self._chains.subplans[chain] for chain in chains if origin(self._chains.subplans[chain])]
        alike = [subplan for subplan in carriages if subplan.goal[0][0] == carriages[0].goal[0][0]]
        if not alike or len(alike[-1].steps) >= _MOST_LEGS * len(alike[0].steps):
            return chosen
        return self._ranked(
            {*chosen, *self._chains.add(joined(alike[0], alike[-1]))}, self._order, self._eager
        )

    def _reduced(self, chosen: Sequence[int], reducer: Reducer) -> list[int]:
        plain = reducer.without_idle_regions([self._library.stages[number] for number in chosen])
        reduced = (stage for stage in map(reducer.reduced, plain) if not stage.goes_anywhere(self._operators))
        return list(dict.fromkeys(map(self._library.number, reduced)))

    def _starts(self, plans: Sequence[Demonstration]) -> Iterator[tuple[Problem, int]]:
        yield from ((problem, len(plan)) for problem, plan, _ in plans)
        pieces = min(_TRIALS // len(plans), 4)
        for problem, plan, _ in plans:
            task = Task(self._operators.domain, problem)
            along = states_along(task, plan)
            for at in sorted({len(plan) * n // pieces for n in range(1, pieces)} - {0}):
                yield _from_state(task, along[at]), len(plan) - at

    def _search(self) -> None:
        asked: set[tuple[int, State]] = set()
        for _ in range(_ROUNDS):
            self._climb()
            ends = ((at, rollout.stuck_in) for at, rollout in enumerate(self._rollouts))
            stuck = [(at, state) for at, state in ends if state is not None and (at, state) not in asked]
            if not stuck:
                return
            for at, state in stuck[:_QUESTIONS_A_ROUND]:
                asked.add((at, state))
                problem = _from_state(self._trials[at].task, state)
                self._explain(problem, self._way_on(problem) or ())

    def _climb(self) -> None:
        """Goals start in the order in which the teacher reached them.

        A key is fetched only when no goal can be reached, and then used at once, or a goal would put it back.
        """
        new = sorted(
            self._chains.times.keys() - set(self._order), key=lambda p: (mean(self._chains.times[p]), p)
        )
        if new:
            self._order = sorted(self._order + new, key=lambda p: (p.means != AT_HAND, p.means == FAR_OFF))
        self._rollouts = [trial.run(self._listed(self._order, self._dropped)) for trial in self._trials]
        while any(self._improves(*candidate) for candidate in self._neighbours()):
            pass

    def _neighbours(self) -> Iterator[tuple[list[Purpose], frozenset[int]]]:
        """Another order of the purposes, or a stage less. Only what took part in a failure is changed."""
        failed = [rollout for rollout in self._rollouts if rollout.stuck_in is not None]
        involved = {self._library.stages[number].purpose for rollout in failed for number in rollout.fired}
        for at, purpose in enumerate(self._order):
            others = self._order[:at] + self._order[at + 1 :]
            for to in range(len(self._order)) if purpose in involved else ():
                if to != at:
                    yield [*others[:to], purpose, *others[to:]], self._dropped
        looping = {number for rollout in failed for number in rollout.cycle}
        for number in sorted(looping, key=lambda number: (self._chains.seen[number], number)):
            yield self._order, self._dropped | {number}

    def _improves(self, order: list[Purpose], dropped: frozenset[int]) -> bool:
        """Takes the change if it does. The failures are tried first, as most changes mend none."""
        policy, rollouts, gain = self._listed(order, dropped), list(self._rollouts), 0.0
        for at in sorted(range(len(rollouts)), key=lambda at: rollouts[at].stuck_in is None):
            if rollouts[at].stuck_in is None and gain < 1:
                return False
            rollouts[at] = self._trials[at].run(policy)
            gain += self._rollouts[at].cost - rollouts[at].cost
        if gain >= 1:
            self._order, self._dropped, self._rollouts = order, dropped, rollouts
        return gain >= 1

    def _listed(
        self, order: Sequence[Purpose], dropped: frozenset[int], eager: Set[int] = frozenset()
    ) -> list[int]:
        common = sorted(
            self._chains.seen, key=lambda n: (self._chains.to_go[n] / self._chains.seen[n] ** 0.5, n)
        )[:_MOST_STAGES]
        return self._ranked(set(common) - dropped, order, eager)

    def _ranked(self, numbers: set[int], order: Sequence[Purpose], eager: Set[int]) -> list[int]:
        places, known = {purpose: at for at, purpose in enumerate(order)}, self._library.stages
        turns = {n: 0.5 if n in eager else self._chains.to_go[n] for n in numbers}
        return sorted(numbers, key=lambda n: (places.get(known[n].purpose, len(order)), turns[n], n))

    def _chosen(self) -> list[int]:
        """The stages that fired, and whole chains that add few to them, as other problems may need those."""
        kept = {number for rollout in self._rollouts for number in rollout.fired}
        room = max(_SHORT_LIST, len(kept) + _SPARE_STAGES)
        chains = [set(chain) for chain in self._chains.subplans if self._dropped.isdisjoint(chain)]
        while chains := [chain for chain in chains if not chain <= kept and len(chain | kept) <= room]:
            kept |= min(chains, key=lambda chain: len(chain - kept))
        return self._ranked(kept, self._order, self._eager)

    def _policy(self, numbers: Sequence[int]) -> Policy:
        domain, known = self._operators.domain, self._operators.concepts
        rules: list[PolicyRule] = []
        nearer: list[Nearer] = []
        for number in numbers:
            name = fresh_name(f"nearer-{len(nearer) + 1}", domain.predicates)
            own, concept = self._library.stages[number].rules(self._operators, name)
            rules += own
            nearer += [concept] if concept else []
        used = set[str]().union(*(c.predicates for c in nearer), *(predicates_in(r.condition) for r in rules))
        used.update(*[below for name, below in dependencies(known).items() if name in used])
        concepts = tuple(rule for rule in known if rule.head.predicate in used)
        return Policy(domain.name, domain, tuple(rules), concepts, nearer=tuple(nearer))


def _failures(rollouts: Sequence[Rollout]) -> int:
    return sum(rollout.stuck_in is not None for rollout in rollouts)


def _from_state(task: Task, state: State) -> Problem:
    return replace(task.problem, init=(*task.static, *sorted(state)))
