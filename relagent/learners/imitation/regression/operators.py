"""A domain's actions as STRIPS operators, and the routes that some of them travel.

What STRIPS cannot say of an action is left out. That can make a rule wrong, which rollouts then show.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from relagent.ilp.paths import reachability
from relagent.ilp.terms import linked
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Not,
    Rule,
    Variable,
    atom_of,
    atom_over,
    conjunction,
    conjuncts,
    for_some,
    free_variables,
    fresh_name,
    is_variable,
    predicates_in,
    substitute,
)
from relagent.pddl.model import Action, Domain


@dataclass(frozen=True, eq=False)
class Operator:
    name: str
    parameters: tuple[Variable, ...]
    needs: tuple[Formula, ...]  # literals
    adds: tuple[Atom, ...]
    deletes: tuple[Atom, ...]

    @cached_property
    def shifts(self) -> list[tuple[Atom, Atom, int]]:
        """Each fact that it trades for one that differs in a single place, as for a position or a counter."""
        return [
            (old, new, places[0])
            for old in self.deletes
            for new in self.adds
            if old in self.needs and old.predicate == new.predicate
            if len(places := [at for at, arg in enumerate(old.args) if arg != new.args[at]]) == 1
            if all(map(is_variable, (*old.args, *new.args)))
        ]


@dataclass(frozen=True)
class Move:
    """An operator that does little but take something from one place to another."""

    operator: Operator
    ends: tuple[Variable, ...]  # what moves, then from where and to where
    edge: tuple[Formula, ...]  # what it needs of the places
    side: tuple[Formula, ...]  # and what else, such as a driver

    @property
    def is_direct(self) -> bool:
        """Whether nothing ties the two places together, so that one step goes anywhere."""
        *mover, start, end = (variable.name for variable in self.ends)
        return end not in linked([start], [set(free_variables(part)).difference(mover) for part in self.edge])


@dataclass(frozen=True, eq=False)
class Route:
    """Moves that can follow each other. `journey` stands for any number of them."""

    moves: tuple[Move, ...]
    journey: Operator
    ends: tuple[Variable, ...]  # among the journey's parameters
    along: Formula | None = None  # one step, over `ends`; None if the route is direct
    concepts: tuple[Rule, ...] = ()  # the last is reachability


class Operators:
    def __init__(self, domain: Domain) -> None:
        self.domain, self.fluents = domain, domain.fluents
        self.named = {name: _operator(domain, action) for name, action in domain.actions.items()}
        alike: dict[object, list[Move]] = {}
        for move in filter(None, map(_move, self.named.values())):
            alike.setdefault(move if move.is_direct else _kind(move), []).append(move)
        taken = list(domain.predicates)
        self.routes = [_route(domain, moves, taken) for moves in alike.values()]
        self.route_of = {route.journey: route for route in self.routes}
        self.moves = {move.operator.name for route in self.routes for move in route.moves}
        self.counters = {
            operator: [
                (new, at)
                for old, new, at in operator.shifts
                if name not in self.moves
                and any(
                    set(free_variables(p)) == {old.args[at], new.args[at]} and isinstance(p, Atom)
                    for p in operator.needs
                )
            ]
            for name, operator in self.named.items()
        }
        self.concepts = tuple(rule for route in self.routes for rule in route.concepts)

    def opens_way(self, predicate: str, value: bool) -> bool:
        """Whether some move has a guard that asks for this, and nothing undoes it: an unlocked door, say."""
        guards = (part for route in self.routes for move in route.moves for part in move.edge)
        undoing = (atom for own in self.named.values() for atom in (own.deletes if value else own.adds))
        return all(atom.predicate != predicate for atom in undoing) and any(
            predicate in predicates_in(guard) and isinstance(guard, Atom) == value for guard in guards
        )


def _operator(domain: Domain, action: Action) -> Operator:
    own, derived = {parameter.name for parameter in action.parameters}, domain.derived
    needs = [p for p in conjuncts(action.precondition) if (a := atom_of(p)) and a.predicate not in derived]
    plain = [effect for effect in action.effects if effect.is_plain]
    adds = [atom for effect in plain for atom in effect.adds if own.issuperset(free_variables(atom))]
    deletes = [atom for effect in plain for atom in effect.deletes if atom not in adds]
    adds = [atom for atom in adds if atom not in needs]
    return Operator(action.name, action.parameters, tuple(needs), tuple(adds), tuple(deletes))


def _move(operator: Operator) -> Move | None:
    # The longest first: a place that is vacated is a shift too, of a shorter fact.
    for old, new, at in sorted(operator.shifts, key=lambda shift: -len(shift[0].args)):
        places, mover = {old.args[at], new.args[at]}, old.args[:at] + old.args[at + 1 :]
        effects = (set(atom.args) for atom in (*operator.adds, *operator.deletes))
        if len(set(old.args)) == len(old.args) and all(
            a & places and a <= places.union(mover) for a in effects
        ):
            differ = (
                Not(Atom(EQUALS, pair)) for pair in (tuple(sorted(places)), tuple(sorted(places))[::-1])
            )
            idle = (old, Not(new), *differ)
            needs = [part for part in operator.needs if part not in idle]
            tied = linked(places, [set(free_variables(part)).difference(mover) for part in needs])
            edge = tuple(part for part in needs if tied.intersection(free_variables(part)))
            variables = {parameter.name: parameter for parameter in operator.parameters}
            ends = tuple(variables[name] for name in (*mover, old.args[at], new.args[at]))
            narrowed = replace(operator, needs=(old, *(part for part in operator.needs if part != old)))
            move = Move(narrowed, ends, edge, tuple(part for part in needs if part not in edge))
            # With no map, an operator that does more is an exchange of things, not a step between places.
            return None if move.is_direct and len(operator.adds) + len(operator.deletes) > 2 else move
    return None


def position(move: Move) -> Atom:
    """Where the mover is before the step."""
    first = move.operator.needs[0]
    assert isinstance(first, Atom)
    return first


def _kind(move: Move) -> object:
    """Equal for moves of the same things under the same conditions, whatever their variables are called."""
    whole = And((position(move), *move.side))
    names = dict.fromkeys((*(variable.name for variable in move.ends), *free_variables(whole)))
    return frozenset(conjuncts(substitute(whole, {name: f"?{n}" for n, name in enumerate(names)})))


def _route(domain: Domain, moves: Sequence[Move], taken: list[str]) -> Route:
    first, here = moves[0], position(moves[0])
    there = Atom(
        here.predicate, tuple(first.ends[-1].name if a == first.ends[-2].name else a for a in here.args)
    )
    if first.is_direct:
        needs = (here, *first.side, *first.edge)
        return Route(
            (first,), replace(first.operator, needs=needs, adds=(there,), deletes=(here,)), first.ends
        )
    declared = dict(zip(here.args, domain.predicates[here.predicate], strict=True))
    declared[first.ends[-1].name] = declared[first.ends[-2].name]
    mixed = [len({move.ends[at].types for move in moves}) > 1 for at in range(len(first.ends))]
    ends = tuple(
        Variable(end.name, declared[end.name].types) if differs else end
        for end, differs in zip(first.ends, [*mixed[:-2], True, True], strict=True)
    )
    # The mover is a parameter of the concepts only if it matters to the way.
    places = [
        at
        for at in range(len(ends))
        if at >= len(ends) - 2
        or mixed[at]
        or any(m.ends[at].name in free_variables(And(m.edge)) for m in moves)
    ]
    stem, kept = first.operator.name if len(moves) == 1 else here.predicate, [ends[at] for at in places]
    taken += [fresh_name(f"{stem}-link", taken), fresh_name(f"{stem}-reach", taken)]
    links = list(dict.fromkeys(_links(taken[-2], moves, places)))
    along: Formula = atom_over(taken[-2], kept)
    if len(links) == 1 and isinstance(links[0].body, Atom) and links[0].variables == tuple(kept):
        along, links = links[0].body, []
    reach = reachability(taken[-1], kept, along)
    others = [
        p
        for p in first.operator.parameters
        if p.name in free_variables(And(first.side)) and p not in first.ends
    ]
    journey = Operator(stem, (*ends, *others), (here, *first.side, reach.head), (there,), (here,))
    return Route(tuple(moves), journey, ends, along, (*links, reach))


def _links(name: str, moves: Sequence[Move], places: Sequence[int]) -> Iterator[Rule]:
    for move in moves:
        ends, used = tuple(move.ends[at] for at in places), free_variables(And(move.edge))
        others = (p for p in move.operator.parameters if p.name in used and p not in ends)
        yield Rule(atom_over(name, ends), ends, for_some(others, conjunction(move.edge)))
