"""The episodic database (section 3.5): each fact is kept as the times at which it changes.

A situation has two times. At the first its facts hold, and the goals of the last situation are still
active, to be ended or kept. At the second, those that follow them have been selected.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from relagent.agents.beliefs import goal_facts, rules_for_goal
from relagent.learners.goals.hierarchy import COMPLETED, PURSUING
from relagent.learners.goals.regions import regions_of
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Fact, Formula, Variable, predicates_in
from relagent.logic.program import Program
from relagent.logic.relations import Database, Relation, Row
from relagent.pddl.model import Domain
from relagent.pddl.traces import Trace
from relagent.planning.task import objects_of

Timeline = Sequence[int]  # a fact becomes true at the first time, false at the second, and so on

_WINDOW = 4096  # stretches without a change that are tested in one go
_RUN = re.compile("1+")  # in a mask's digits; faster than taking a long mask apart bit by bit


def ending(situation: int) -> int:
    return 2 * situation


def selecting(situation: int) -> int:
    return 2 * situation + 1


class EpisodicDatabase:
    """One trace. Facts, the task's goal, the annotations and the domain's rules are all asked alike."""

    def __init__(self, domain: Domain, trace: Trace) -> None:
        self.trace = trace
        self.root = regions_of(trace)
        self.objects = objects_of(domain, trace.problem)
        initial = dict.fromkeys((*trace.problem.init, *goal_facts(trace.problem.goal)), 1)
        self._timelines: dict[str, dict[Row, array[int]]] = {}
        for fact in initial:
            self._flip(fact, 0)
        for number, situation in enumerate(trace.situations):
            for fact in (*situation.adds, *situation.deletes):
                self._flip(fact, ending(number))
        # All bits are set in -1, so these relations and their indexes serve every choice of times.
        self.static = {
            name: Relation(self.objects, dict.fromkeys(rows, -1))
            for name, rows in self._timelines.items()
            if all(len(timeline) == 1 and not timeline[0] for timeline in rows.values())
        }
        self.annotate()
        compiler = Compiler(Database(self.objects, initial))
        self._program = Program(rules_for_goal(domain, trace.problem.goal), compiler)

    def annotate(self) -> None:
        """Write down the regions as they now stand."""
        for name in [name for name in self._timelines if name.startswith((PURSUING, COMPLETED))]:
            del self._timelines[name]
        spans: dict[Fact, list[tuple[int, int]]] = {}
        for region in self.root.tree():
            if region.choice and region.parent and not region.choice.operator.is_action:
                name, *args = region.choice.fact
                span = selecting(region.start), selecting(region.end)
                spans.setdefault((PURSUING + name, *args), []).append(span)
                if not region.interrupted:
                    span = ending(region.end), selecting(region.parent.end)
                    spans.setdefault((COMPLETED + name, *args), []).append(span)
        for fact, own in spans.items():
            times = self._timelines.setdefault(fact[0], {})[fact[1:]] = array("q")
            for start, end in sorted(own):
                if times and start <= times[-1]:
                    times[-1] = max(times[-1], end)
                else:
                    times.extend((start, end))

    @property
    def predicates(self) -> list[str]:
        return list(dict.fromkeys((*self._timelines, *self._program.rules_of)))

    def query(self, formula: Formula, situation: int, unknown: Sequence[Variable] = ()) -> list[Row]:
        """The values of the `unknown` variables for which a formula holds in one situation."""
        return list(self.model([selecting(situation)]).solve(formula, unknown=unknown).rows)

    def ranges(self, formula: Formula, unknown: Sequence[Variable] = ()) -> dict[Row, list[range]]:
        """The same for all situations at once. Work and memory follow the changes of what it tests."""
        found: dict[Row, list[range]] = {}
        changes = self._changes(formula)
        for window in range(0, len(changes) - 1, _WINDOW):
            edges = list(changes[window : window + _WINDOW + 1])
            model = self.model([selecting(start) for start in edges[:-1]])
            for row, mask in model.solve(formula, unknown=unknown).rows.items():
                own = found.setdefault(row, [])
                new = [
                    range(edges[run.start()], edges[run.end()]) for run in _RUN.finditer(f"{mask:b}"[::-1])
                ]
                if own and new and own[-1].stop == new[0].start:
                    new[0] = range(own.pop().start, new[0].stop)
                own += new
        return found

    def model(self, times: Sequence[int]) -> Model:
        """Bit i stands for `times[i]`, which must not fall. A predicate is looked up when first tested."""
        return Model(self._program, _Snapshots(self, times))

    def rows(self, predicate: str, times: Sequence[int]) -> dict[Row, int]:
        timelines = self._timelines.get(predicate, {})
        return {row: mask for row, timeline in timelines.items() if (mask := _mask(timeline, times))}

    def _changes(self, formula: Formula) -> Sequence[int]:
        """The situations in which its truth may change, with the first and the one after the last."""
        tested = predicates_in(formula)
        tested = tested.union(*(self._program.below.get(name, ()) for name in tested))
        changing = (self._timelines.get(name, {}).values() for name in tested - self.static.keys())
        found = {time // 2 for timelines in changing for timeline in timelines for time in timeline}
        found.update((0, len(self.trace.situations)))
        return array("q", sorted(found))

    def _flip(self, fact: Fact, time: int) -> None:
        rows = self._timelines.setdefault(fact[0], {})
        if fact[1:] not in rows:
            rows[fact[1:]] = array("q")
        rows[fact[1:]].append(time)


class _Snapshots(Database):
    def __init__(self, episodes: EpisodicDatabase, times: Sequence[int]) -> None:
        super().__init__(episodes.objects, {}, len(times))
        self._episodes, self._times = episodes, times

    def relation(self, predicate: str) -> Relation:
        if predicate not in self.relations:
            static = self._episodes.static.get(predicate)
            self.relations[predicate] = static or Relation(
                self.objects, self._episodes.rows(predicate, self._times)
            )
        return self.relations[predicate]


def _mask(timeline: Timeline, times: Sequence[int]) -> int:
    """By binary search of the shorter list in the longer."""
    first, last = bisect_right(timeline, times[0]), bisect_right(timeline, times[-1])
    if last - first > len(times):
        return sum((bisect_right(timeline, time) & 1) << at for at, time in enumerate(times))
    mask, shift = first & 1, 1
    for change in timeline[first:last]:
        mask ^= 1 << bisect_left(times, change)
    while shift < len(times):  # each bit becomes the parity of the changes up to it
        mask ^= mask << shift
        shift *= 2
    return mask & (1 << len(times)) - 1
