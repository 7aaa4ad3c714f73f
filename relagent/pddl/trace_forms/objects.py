"""The objects of a trace that declares none, typed by the places where they stand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from relagent.logic.formulas import EQUALS, OBJECT, Types, Variable, is_variable
from relagent.pddl.conditions import CONNECTIVES
from relagent.pddl.model import Domain
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import Syntax

_Signatures = Mapping[str, Sequence[Variable]]


def infer_objects(syntax: Syntax, domain: Domain, sections: Sequence[Node]) -> dict[str, Types]:
    """Each object gets the most general type that fits all its uses."""
    fitting: dict[str, list[str]] = {}
    seen: set[tuple[str, Types]] = set()
    for group, words, signatures in _uses(domain, sections):
        parameters = signatures.get(words[0], ())
        for position, name in enumerate(words[1:]):
            wanted = parameters[position].types if len(parameters) == len(words) - 1 else (OBJECT,)
            if (name, wanted) in seen or is_variable(name) or name in domain.constants:
                continue
            seen.add((name, wanted))
            word = group.items[position + 1]
            before = fitting.get(syntax.name(word, "an object's name"), [OBJECT, *domain.types])
            fitting[name] = [kind for kind in before if domain.is_subtype((kind,), wanted)]
            if not fitting[name]:
                found = f"'{name}', which is used as a {_most_general(domain, before)} above"
                raise syntax.error(word, f"expected an object of type {' or '.join(wanted)}, found {found}")
    return {name: (_most_general(domain, kinds),) for name, kinds in fitting.items()}


def _most_general(domain: Domain, kinds: Sequence[str]) -> str:
    return min(kinds, key=lambda kind: len(domain.supertypes((kind,))))


def _uses(domain: Domain, sections: Sequence[Node]) -> Iterator[tuple[Group, tuple[str, ...], _Signatures]]:
    actions = {name: action.parameters for name, action in domain.actions.items()}
    by_section: dict[str, _Signatures] = {":action": actions, ":pursuing": {}, ":rejected": {}}
    for section in sections:
        if isinstance(section, Group):
            for node in section.items[1:]:
                yield from _atoms(node, by_section.get(section.head, domain.predicates), domain)


def _atoms(
    node: Node, signatures: _Signatures, domain: Domain
) -> Iterator[tuple[Group, tuple[str, ...], _Signatures]]:
    if not isinstance(node, Group):
        return
    words = node.words()
    if words and words[0] not in CONNECTIVES:
        yield node, words, signatures
    elif node.head in ("exists", "forall"):
        yield from _atoms(node.items[-1], signatures, domain)
    else:
        for item in node.items[1:]:
            yield from _atoms(item, domain.functions if node.head == EQUALS else signatures, domain)
