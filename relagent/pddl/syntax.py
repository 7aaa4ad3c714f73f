"""Taking parsed lists apart, with a located error wherever one has the wrong shape."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from relagent.errors import InputError, LimitError, Notice, suggestion
from relagent.files import Source
from relagent.logic.formulas import OBJECT, Types, Variable
from relagent.pddl.balance import misplaced_keyword
from relagent.pddl.sexpr import Group, Node, Word, describe, parse

MAX_NOTICES = 50

_NAME = re.compile(r"\w[^,:\[\]{}\"\\]*")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,2})?")
_UNSUPPORTED_SECTIONS = {
    ":durative-action": "durative actions",
    ":process": "processes",
    ":event": "events",
    ":constraints": "trajectory constraints and preferences",
    ":timeless": "timeless facts (put them under :init)",
    ":safety": "safety constraints",
    ":task": "hierarchical tasks",
    ":method": "hierarchical methods",
    ":htn": "hierarchical tasks",
}


def number(node: Node) -> float | None:
    if isinstance(node, Word) and len(node.text) < 100 and _NUMBER.fullmatch(node.text):
        return float(node.text)
    return None


def whole_number(node: Node) -> int | None:
    return (
        int(node.text) if isinstance(node, Word) and node.text.isdecimal() and len(node.text) < 19 else None
    )


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class Syntax:
    """The reading of one file: its source, and the warnings so far."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._notices: dict[object, Notice] = {}

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(self._notices.values())

    def warn(self, node: Node, message: str, topic: object = None) -> None:
        """Only the first warning on a topic is kept, as a generated file repeats a slip on every line."""
        if (topic or message) not in self._notices and len(self._notices) < MAX_NOTICES:
            self._notices[topic or message] = Notice(message, self.source.locate(node.start))

    def error(self, node: Node, message: str) -> InputError:
        return InputError(message, self.source.locate(node.start))

    def expected(self, what: str, node: Node, known: Collection[str] = ()) -> InputError:
        hint = suggestion(node.text[:100], known) if isinstance(node, Word) else ""
        return self.error(node, f"expected {what}, found {describe(node)}{hint}")

    def unsupported(self, feature: str, node: Node) -> InputError:
        return self.error(node, f"{feature} are not supported, found {describe(node)}")

    def group(self, node: Node, what: str) -> Group:
        if not isinstance(node, Group):
            raise self.expected(what, node)
        return node

    def item(self, group: Group, position: int, what: str) -> Node:
        if position >= len(group.items):
            raise InputError(f"expected {what}, found ')'", self.source.locate(group.end - 1))
        return group.items[position]

    def operands(self, group: Group, *wanted: str) -> list[Node]:
        """The items after the head, which must be as many as their descriptions."""
        for item in group.items[len(wanted) + 1 :]:
            raise self.expected(f"')' to close '({group.head}'", item)
        return [self.item(group, position, what) for position, what in enumerate(wanted, 1)]

    def name(self, node: Node, what: str) -> str:
        if not isinstance(node, Word) or not _NAME.fullmatch(node.text) or not node.text.isprintable():
            raise self.expected(what, node)
        return node.text

    def declared(self, node: Node, what: str, known: Collection[str]) -> str:
        if not isinstance(node, Word) or node.text not in known:
            raise self.expected(what, node, known)
        return node.text

    def definition(self, kind: str) -> tuple[str, Group]:
        """The name and the whole of the file's `(define (KIND NAME) ...)`."""
        wanted = f"'(define ({kind} NAME) ...)'"
        found: list[tuple[Group, Group]] = []
        for node in self._top_level():
            if isinstance(node, Group) and node.head == "define":
                title = f"'({kind} NAME)'"
                found.append((self.group(self.item(node, 1, title), title), node))
            elif not (isinstance(node, Group) and node.head == "in-package"):
                raise self.expected("the end of the file after the definition" if found else wanted, node)
        if not found:
            raise InputError(f"expected {wanted}, found an empty file", self.source.locate(0))
        matching = [pair for pair in found if pair[0].head == kind]
        if not matching:
            raise self.expected(f"'({kind} NAME)'", found[0][0])
        if len(matching) > 1:
            raise self.error(matching[1][0], f"expected one {kind} in the file, found a second")
        header, whole = matching[0]
        (name,) = self.operands(header, f"the {kind}'s name")
        return self.name(name, f"the {kind}'s name"), whole

    def _top_level(self) -> list[Node]:
        try:
            return parse(self.source)
        except LimitError:
            raise
        except InputError as unbalanced:
            raise misplaced_keyword(self.source) or unbalanced from None

    def sections(self, definition: Group, keywords: Sequence[str], begin: int = 2) -> dict[str, list[Group]]:
        """The sections under each keyword, in whatever order and however often they were written."""
        found: dict[str, list[Group]] = {keyword: [] for keyword in keywords}
        wanted = f"a section ({', '.join(keywords)})"
        for node in definition.items[begin:]:
            section = self.group(node, wanted)
            if section.head in _UNSUPPORTED_SECTIONS:
                raise self.unsupported(_UNSUPPORTED_SECTIONS[section.head], section)
            found[self.declared(self.item(section, 0, wanted), wanted, keywords)].append(section)
        return found

    def typed_list(self, items: Sequence[Node], known: Collection[str] | None) -> list[tuple[Word, Types]]:
        """Each word of `a b - t c` with its types, which must be among `known` if that is given."""
        typed: list[tuple[Word, Types]] = []
        waiting: list[Word] = []
        rest = _with_dashes_apart(items)
        for item in rest:
            if not isinstance(item, Word):
                raise self.expected("a name, '-' or ')'", item)
            if item.text != "-":
                waiting.append(item)
                continue
            kind = next(rest, None)
            if kind is None:
                raise self.error(item, "expected a type after '-', found ')'")
            types = self._types(kind, known)
            typed += [(word, types) for word in waiting]
            waiting = []
        return typed + [(word, (OBJECT,)) for word in waiting]

    def _types(self, node: Node, known: Collection[str] | None) -> Types:
        names = [node]
        if isinstance(node, Group) and node.head == "either":
            names = [self.item(node, 1, "a type"), *node.items[2:]]
        for name in names:
            if known is not None and self.name(name, "a type") != OBJECT:
                self.declared(name, "a declared type", known)
        return tuple(dict.fromkeys(self.name(name, "a type") for name in names))

    def fields(self, section: Group, start: int, keywords: Sequence[str]) -> dict[str, Node]:
        """What follows each keyword, as in `:if (p ?x) :do (a ?x)`, from the item `start` on."""
        fields: dict[str, Node] = {}
        for position in range(start, len(section.items), 2):
            node = section.items[position]
            keyword = self.declared(node, f"{', '.join(keywords)} or ')'", keywords)
            if keyword in fields:
                raise self.error(node, f"expected one {keyword}, found a second")
            fields[keyword] = self.item(section, position + 1, f"a value after {keyword}")
        return fields

    def check_format(self, node: Node, newest: int) -> None:
        if not (found := whole_number(node)):
            raise self.expected(f"a format number such as {newest}", node)
        if found > newest:
            message = f"expected format {newest}, found the newer format {found}; upgrade relagent to read it"
            raise self.error(node, message)

    def variables(
        self, items: Sequence[Node], types: Collection[str], repeats: bool = False
    ) -> tuple[Variable, ...]:
        variables = []
        seen = set()
        for word, kinds in self.typed_list(items, types):
            if word.text in seen and not repeats:
                raise self.error(word, f"expected a new variable, found {describe(word)} a second time")
            seen.add(word.text)
            variables.append(Variable(self.variable(word), kinds))
        return tuple(variables)

    def variable(self, word: Word) -> str:
        if word.text[0] != "?" or not _NAME.fullmatch(word.text, 1):
            raise self.expected("a variable such as '?x'", word)
        return word.text

    def objects(self, sections: Sequence[Group], types: Collection[str]) -> dict[str, Types]:
        objects: dict[str, Types] = {}
        for section in sections:
            for word, kinds in self.typed_list(section.items[1:], types):
                name = self.name(word, "an object's name")
                if name in objects:
                    self.warn(word, f"'{name}' is declared more than once", "repeated object")
                    kinds = merge_types(objects[name], kinds)
                objects[name] = kinds
        return objects


def merge_types(first: Types, second: Types) -> Types:
    """The types of something that is declared with both."""
    return tuple(name for name in dict.fromkeys(first + second) if name != OBJECT) or (OBJECT,)


def _with_dashes_apart(items: Sequence[Node]) -> Iterator[Node]:
    """Reads `?x -t` and `?x- t` as `?x - t`. An object's name may really end in a dash."""
    for position, item in enumerate(items):
        if not isinstance(item, Word) or item.text == "-":
            yield item
        elif item.text[0] == "-":
            yield Word("-", item.start, item.start + 1)
            yield Word(item.text[1:], item.start + 1, item.end)
        elif (
            item.text[0] == "?" and item.text[-1] == "-" and _is_type_name(items[position + 1 : position + 2])
        ):
            yield Word(item.text[:-1], item.start, item.end - 1)
            yield Word("-", item.end - 1, item.end)
        else:
            yield item


def _is_type_name(following: Sequence[Node]) -> bool:
    return any(isinstance(node, Group) or node.text[0] not in "-?" for node in following)
