"""Formulas and rules as Prolog, for any kind of agent.

Atoms stand inside `holds/1`, so that no name of the user's can redefine a built-in predicate.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from relagent.agents.comparisons import comparison_tree
from relagent.ilp.paths import Nearer
from relagent.logic.formulas import (
    EQUALS,
    TRUE,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Rule,
    Variable,
    atom_over,
    conjuncts,
    free_variables,
    fresh_name,
    negate,
)
from relagent.logic.normal import TEST
from relagent.logic.strata import stratify
from relagent.pddl.sexpr import Node, Word

_PLAIN = re.compile("[a-z][a-z0-9_]*")
_ARITHMETIC = {sign: sign for sign in ("+", "-", "*", "/", "<", ">", ">=", "abs")} | {"<=": "=<"}
_DISTINCT = "sort(All_, Distinct_), length(Distinct_, Count_)"
# SWI-Prolog's operators that are words. In quotes they are plain atoms.
_OPERATORS = re.compile(
    "as|discontiguous|div|divmod|dynamic|initialization|is|meta_predicate|mod|module_transparent|multifile"
    "|public|rdiv|rem|table|thread_initialization|thread_local|tnot|volatile|xor"
)

ENCODING = ":- encoding(utf8)."  # the first line, as a comment may hold a name
_SEARCH = """
nearer(Name, Fixed, From, To) :-
    distance(Name, Fixed, [From], [From], Before), distance(Name, Fixed, [To], [To], After), After < Before.

distance(Name, Fixed, Layer, _, 0) :-
    member(Place, Layer), append([Name|Fixed], [Place], Words), Target =.. Words, target(Target), !.
distance(Name, Fixed, Layer, Seen, Steps) :-
    findall(To,
        (member(From, Layer), append([Name|Fixed], [From, To], Words), Step =.. Words, along(Step)), All),
    sort(All, Ends), ord_subtract(Ends, Seen, Next), Next \\== [], ord_union(Seen, Next, More),
    distance(Name, Fixed, Next, More, Rest), Steps is Rest + 1."""


def quoted(name: str) -> str:
    if _PLAIN.fullmatch(name) and not _OPERATORS.fullmatch(name):
        return name
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'") + "'"


def given(predicates: str) -> list[str]:
    """Declares what the caller supplies: by `assertz`, or as clauses in any order and in any file."""
    return [f":- dynamic {predicates}.", f":- multifile {predicates}."]


OFFERED = ("% Give the actions that the world offers as available/1.", *given("available/1"))


def program(rules: Sequence[Rule]) -> list[str]:
    """The lines that define `holds/1` from the user's facts and from the rules."""
    recursive = any(component.recursive for component in stratify(rules))
    return [
        "% Give the state as fact/1, such as fact(on(a, b)), and the goal as fact('goal:on'(a, b)).",
        "% Give each object as is_a(Object, Type), once for each of its types, 'object' included.",
        *given("fact/1, is_a/2"),
        *([":- table holds/1.  % call abolish_all_tables after a change of facts"] if recursive else []),
        "",
        "holds(Fact) :- fact(Fact).",
        *(clause("holds", (), rule.head, rule.variables, rule.body) for rule in rules),
    ]


def nearer(concepts: Sequence[Nearer]) -> list[str]:
    """More clauses of `holds/1`, and the breadth-first search that they call."""
    heads, parts = [], []
    for concept in concepts:
        *fixed, _, there = concept.parameters
        along, target = atom_over(concept.name, concept.parameters), atom_over(concept.name, (*fixed, there))
        keys = [f"Fixed{number}" for number in range(len(fixed))]
        name = quoted(concept.name)
        head = f"{name}({', '.join([*keys, 'From', 'To'])})"
        heads.append(f"holds({head}) :-\n    along({head}), nearer({name}, [{', '.join(keys)}], From, To).")
        parts.append(clause("along", (), along, concept.parameters, concept.along))
        parts.append(clause("target", (), target, (*fixed, there), concept.target))
    return [*heads, "", *parts[::2], *parts[1::2], _SEARCH] if concepts else []


def clause(
    functor: str, labels: Iterable[str], head: Atom, variables: Sequence[Variable], body: Formula
) -> str:
    """`functor(labels..., head) :- body.`"""
    return tagged_clause(functor, [*labels, ("", head)], variables, body)


def tagged_clause(
    functor: str, terms: Iterable[str | tuple[str, Atom]], variables: Sequence[Variable], body: Formula
) -> str:
    """`functor(terms...) :- body.` A term is a name, or an atom inside a tag, which may be empty."""
    writer = _Clause()
    names = writer.declare(variables, {})
    arguments = ", ".join(quoted(t) if isinstance(t, str) else _tagged(*t, names) for t in terms)
    return f"{functor}({arguments}) :-\n    " + ",\n    ".join(writer.goals(body, variables, names)) + "."


def count(name: str, parameters: Sequence[Variable], counted: Sequence[Variable], condition: Formula) -> str:
    """The clause of `value/2` for the number of bindings of the `counted` variables."""
    writer = _Clause()
    names = writer.declare([*parameters, *counted], {})
    head = _term(atom_over(name, parameters), names)
    types, goals = writer.goals(TRUE, parameters, names), writer.goals(condition, counted, names)
    found = (
        f"findall([{', '.join(names[variable.name] for variable in counted)}], ({', '.join(goals)}), All_)"
    )
    return f"value({head}, Count_) :-\n    " + ",\n    ".join([*types, found, _DISTINCT]) + "."


def _tagged(tag: str, atom: Atom, names: Mapping[str, str]) -> str:
    return f"{tag}({_term(atom, names)})" if tag else _term(atom, names)


def _term(atom: Atom, names: Mapping[str, str]) -> str:
    arguments = [names.get(arg) or quoted(arg) for arg in atom.args]
    if atom.predicate == EQUALS:
        return " = ".join(arguments)
    return quoted(atom.predicate) + (f"({', '.join(arguments)})" if arguments else "")


def _number(value: float) -> str:
    """With all digits. Standard Prolog wants a fraction before an exponent."""
    text = re.sub(r"^(-?\d+)e", r"\1.0e", repr(value).removesuffix(".0"))
    return f"({text})" if text[0] == "-" else text


class _Clause:
    """Prolog has one scope a clause, so each quantified variable gets a name of its own."""

    def __init__(self) -> None:
        self._taken = ["All_", "Distinct_", "Count_"]

    def declare(self, variables: Sequence[Variable], outer: Mapping[str, str]) -> dict[str, str]:
        names = dict(outer)
        for variable in variables:
            word = re.sub("[^a-z0-9]", "_", variable.name[1:])
            self._taken.append(
                fresh_name(word.capitalize() if word[0].isalpha() else f"V{word}", self._taken)
            )
            names[variable.name] = self._taken[-1]
        return names

    def goals(self, body: Formula, variables: Sequence[Variable], names: Mapping[str, str]) -> list[str]:
        """Atoms first, then types: both bind variables, which a negation needs to be sound."""
        parts = conjuncts(body)
        binding = [part for part in parts if isinstance(part, Atom) and part.predicate[0] != TEST]
        atoms = [self._goal(part, names) for part in binding]
        types = [_any_of([f"is_a({names[v.name]}, {quoted(t)})" for t in v.types]) for v in variables]
        others = [self._goal(part, names) for part in parts if part not in binding]
        return [*atoms, *types, *others] or ["true"]

    def _arithmetic(self, node: Node, names: Mapping[str, str], lookups: list[str]) -> str:
        """Each attribute becomes a variable that one of the `lookups` binds. They fail on a zero divisor."""
        if isinstance(node, Word):
            return _number(float(node.text))
        if node.head in _ARITHMETIC:
            sides = [self._arithmetic(item, names, lookups) for item in node.items[1:]]
            sign = _ARITHMETIC[node.head]
            if sign == "/":
                lookups.append(f"{sides[1]} =\\= 0")
            return f"({f' {sign} '.join(sides)})" if len(sides) > 1 else f"{sign}({sides[0]})"
        self._taken.append(fresh_name("Number", self._taken))
        attribute = Atom(node.head, tuple(item.text for item in node.items[1:] if isinstance(item, Word)))
        lookups.append(f"value({_term(attribute, names)}, {self._taken[-1]})")
        return self._taken[-1]

    def _goal(self, formula: Formula, names: Mapping[str, str]) -> str:
        match formula:
            case Atom(predicate) if predicate[0] == TEST:
                lookups: list[str] = []
                comparison = self._arithmetic(comparison_tree(formula), names, lookups)
                return f"({', '.join([*lookups, comparison])})"
            case Atom(predicate):
                return _term(formula, names) if predicate == EQUALS else f"holds({_term(formula, names)})"
            case Not(body):
                return f"\\+ {self._goal(body, names)}"
            case Or(parts):
                return _any_of([self._goal(part, names) for part in parts])
            case Imply(condition, consequence):
                return self._goal(Or((negate(condition), consequence)), names)
            case Exists(variables, body):
                used = free_variables(body)
                inner = self.declare(variables, names) | {
                    v.name: "_" for v in variables if v.name not in used
                }
                return f"({', '.join(self.goals(body, variables, inner))})"
            case Forall(variables, Imply(condition, consequence)):
                return self._goal(Not(Exists(variables, And((condition, negate(consequence))))), names)
            case Forall(variables, body):
                return self._goal(Not(Exists(variables, negate(body))), names)
        return f"({', '.join(self.goals(formula, (), names))})"


def _any_of(goals: Sequence[str]) -> str:
    return f"({' ; '.join(goals)})" if len(goals) > 1 else goals[0] if goals else "fail"
