"""What the annotations say before anything is learned: the goals, their types, and what stands under each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from relagent.errors import InputError, Location
from relagent.ilp.refinement import Scope
from relagent.ilp.terms import fresh_variables
from relagent.learners.goals.episodic import EpisodicDatabase, selecting
from relagent.learners.goals.hierarchy import COMPLETED, PURSUING, Operator
from relagent.learners.goals.regions import Region
from relagent.learners.goals.samples import Moment, TraceSet
from relagent.logic.formulas import OBJECT, TRUE, Atom, Fact, Types, Variable
from relagent.logic.relations import Row
from relagent.pddl.model import Domain
from relagent.pddl.syntax import counted
from relagent.pddl.traces import Trace


class GoalEdge(NamedTuple):
    """An edge of the hierarchy, for which concepts are learned: an operator under a goal, or at the top."""

    parent: str | None
    operator: Operator

    def __str__(self) -> str:
        own = f"{'action' if self.operator.is_action else 'goal'} '{self.operator.name}'"
        return f"{own} under '{self.parent}'" if self.parent else own


class Outline:
    def __init__(self, domain: Domain, traces: Sequence[Trace]) -> None:
        self.trace_set = TraceSet(domain, [EpisodicDatabase(domain, trace) for trace in traces])
        self.under: dict[str | None, list[tuple[int, Region]]] = {None: []}  # with the trace's number
        self.solved: list[Trace] = []
        self._stale: set[Region] = set()  # roots of the traces whose annotations are out of date
        kinds: dict[str, list[set[Types]]] = {}
        for number, episode in enumerate(self.trace_set.episodes):
            self._note_outcome(episode)
            for region in episode.root.tree():
                if region.choice and region.parent:
                    self.under.setdefault(region.parent.name, []).append((number, region))
                    if not region.choice.operator.is_action:
                        _note_types(kinds, region.choice.fact, episode.trace, domain)
        self.goals = {
            name: _named([_common(own, domain) for own in places]) for name, places in kinds.items()
        }
        edges = (
            GoalEdge(name, r.choice.operator) for name, own in self.under.items() for _, r in own if r.choice
        )
        self.edges = list(dict.fromkeys(edges))
        self.rejections = self._rejections()
        self.annotate()

    def interrupt(self, region: Region) -> None:
        """It ended without being completed. Queries see that after the next `annotate`."""
        region.interrupt()
        self._stale.add(region.root)

    def annotate(self) -> None:
        """Write down again the traces in which a region was found to be interrupted."""
        for episode in self.trace_set.episodes:
            if episode.root in self._stale:
                episode.annotate()
        self._stale.clear()

    def families(self) -> list[list[GoalEdge]]:
        """The operators under each goal, from the top down."""
        families: dict[str | None, list[GoalEdge]] = {}
        for edge in self.edges:
            families.setdefault(edge.parent, []).append(edge)
        return list(families.values())

    def regions(self, edge: GoalEdge) -> list[tuple[int, Region]]:
        return [(trace, region) for trace, region in self.under[edge.parent] if region.is_of(edge.operator)]

    def parameters(self, operator: Operator) -> Scope:
        actions = self.trace_set.domain.actions
        return actions[operator.name].parameters if operator.is_action else self.goals[operator.name]

    def variables(self, edge: GoalEdge) -> tuple[Scope, Scope]:
        """The parent's and the operator's, with no name in common."""
        above = self.goals[edge.parent] if edge.parent else ()
        return above, fresh_variables(self.parameters(edge.operator), (v.name for v in above))

    def heads(self, edge: GoalEdge) -> tuple[Atom | None, Atom]:
        above, own = ([variable.name for variable in part] for part in self.variables(edge))
        return Atom(edge.parent, tuple(above)) if edge.parent else None, Atom(edge.operator.name, tuple(own))

    def visible(
        self, edge: GoalEdge, at_its_end: bool = False, beliefs: bool = True
    ) -> Callable[[str], bool]:
        """Of the annotations, a rule may test only those that the agent has made when it asks the rule."""
        below = self._reached(edge.parent, downwards=True)
        above = self._reached(edge.parent, downwards=False)
        pursued = above - below - {edge.parent}
        if at_its_end:
            own = None if edge.operator.is_action else edge.operator.name
            completed = (self._children(own) if own else set()) - above - self._children(edge.parent)
        else:
            completed = self._children(edge.parent).union(*map(self._children, (None, *above)))
        shown = {
            *(PURSUING + name for name in pursued if name),
            *(COMPLETED + name for name in completed if beliefs),
        }
        return lambda name: name in shown or not name.startswith((PURSUING, COMPLETED))

    def _note_outcome(self, episode: EpisodicDatabase) -> None:
        trace = episode.trace
        if episode.query(trace.problem.goal, len(trace.situations) - 1):
            if trace.problem.goal != TRUE:
                self.solved.append(trace)
        elif episode.root.children:  # the recording broke off
            self.interrupt(episode.root.children[-1])

    def _children(self, goal: str | None) -> set[str]:
        return {e.operator.name for e in self.edges if e.parent == goal and not e.operator.is_action}

    def _reached(self, goal: str | None, downwards: bool) -> set[str]:
        links = [(e.parent, e.operator.name) for e in self.edges if not e.operator.is_action]
        found: set[str] = set()
        frontier = {goal}
        while frontier:
            ends = (pair if downwards else pair[::-1] for pair in links)
            new = {far for near, far in ends if near in frontier and far} - found
            found, frontier = found | new, {*new}
        return found

    def _rejections(self) -> dict[GoalEdge, list[tuple[Moment, Row, Row]]]:
        """With the parent's arguments and the operator's. What the expert never chose needs no refusing."""
        found: dict[GoalEdge, list[tuple[Moment, Row, Row]]] = defaultdict(list)
        for number, episode in enumerate(self.trace_set.episodes):
            for at, situation in enumerate(episode.trace.situations):
                for *parents, refused in situation.rejected:
                    parent, above = (parents[-1][0], parents[-1][1:]) if parents else (None, ())
                    if edge := self._edge_named(parent, refused[0], (len(above), len(refused) - 1)):
                        found[edge].append((Moment(number, selecting(at)), above, refused[1:]))
        return found

    def _edge_named(self, parent: str | None, name: str, arities: tuple[int, int]) -> GoalEdge | None:
        """A rejection does not say whether it is of a goal or of an action. The goal is tried first."""
        for is_action in (False, True):
            edge = GoalEdge(parent, Operator(name, is_action))
            if edge in self.edges and tuple(map(len, self.variables(edge))) == arities:
                return edge
        return None


def _note_types(kinds: dict[str, list[set[Types]]], goal: Fact, trace: Trace, domain: Domain) -> None:
    places = kinds.setdefault(goal[0], [set() for _ in goal[1:]])
    if len(places) != len(goal) - 1:
        wanted = f"{counted(len(places), 'argument')} for the goal '{goal[0]}', as in an earlier trace"
        raise InputError(f"expected {wanted}, found {len(goal) - 1}", Location(trace.path))
    for place, name in zip(places, goal[1:], strict=True):
        place.add(trace.problem.objects.get(name) or domain.constants[name])


def _common(seen: set[Types], domain: Domain) -> Types:
    """The narrowest type of all that was seen."""
    shared = set.intersection(*map(domain.supertypes, seen))
    return (max(sorted(shared), key=lambda name: len(domain.supertypes((name,)))),)


def _named(types: Sequence[Types]) -> Scope:
    return fresh_variables(Variable("?x" if own == (OBJECT,) else f"?{own[0]}", own) for own in types)
