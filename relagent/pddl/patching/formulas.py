"""Editing the text of one formula or rule into another, touching only what differs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby, pairwise

from relagent.logic.formulas import Atom, Exists, Forall, Formula, Rule, Variable, children, is_literal
from relagent.pddl.layout import KEYWORDS, WIDTH, formula_block, head_terms, opening_of, typed_words
from relagent.pddl.patching.alignment import Aligner, Pair
from relagent.pddl.patching.text import Patch
from relagent.pddl.sexpr import Group, Node, Word


def columns(margin: str) -> int:
    return len(margin.expandtabs())


class FormulaEditor:
    """Walks the lists of a text beside its formula, which has the same shape: reading simplifies nothing."""

    def __init__(self, patch: Patch, aligner: Aligner) -> None:
        self.patch = patch
        self.aligner = aligner

    def edit_rule(self, section: Group, old: Rule, new: Rule) -> None:
        head, body = lists(section.items[1:])
        self.patch.spell_as_in(section)
        if head_terms(old) != head_terms(new):
            self.declare(head, [new.head.predicate], head_terms(new))
        self.edit(body, old.body, new.body, self.patch.margin(body.start))

    def edit_axiom(self, section: Group, fields: Sequence[Group], old: Rule, new: Rule) -> None:
        """`fields` are the lists after `:vars`, `:context` and `:implies`."""
        declarations, context, head = fields
        self.patch.spell_as_in(section)
        declared = sum(isinstance(item, Word) and item.text[0] == "?" for item in declarations.items)
        has_locals = declared > len(old.variables)
        (old_locals, before), (new_locals, after) = (_opened(rule, has_locals) for rule in (old, new))
        if {*old.variables} != {*new.variables} or old_locals != new_locals:
            self.declare(declarations, [], (*new.variables, *new_locals))
        if old.head != new.head:
            self.patch.reword(head, [new.head.predicate, *new.head.args])
        self.edit(context, before, after, self.patch.margin(context.start))

    def edit(self, node: Group, old: Formula, new: Formula, margin: str) -> None:
        """`margin` reaches to where the formula will start, which a wrapping moves to the right."""
        alignment = self.aligner.align(old, new)
        if alignment.kind == "replace" or (alignment.kind == "edit" and not node.items):
            self.patch.replace(node.start, node.end, self.text(new, margin, node))
        elif alignment.kind == "wrap":
            self._wrap(node, old, new, alignment.position, margin)
        elif alignment.kind == "unwrap":
            kept = _parts(node, old)[alignment.position]
            self.patch.replace(node.start, kept.start)
            self.edit(kept, children(old)[alignment.position], new, margin)
            self.patch.replace(kept.end, node.end)
        elif alignment.kind == "edit" and isinstance(new, Atom):
            self.patch.reword(node, [new.predicate, *new.args])
        elif alignment.kind == "edit":
            self._edit_opening(node, old, new)
            self._edit_parts(node, old, new, alignment.pairs)

    def _wrap(self, node: Group, old: Formula, new: Formula, position: int, margin: str) -> None:
        opening, parts = opening_of(new), children(new)
        others = [*parts[:position], *parts[position + 1 :]]
        inner = margin + " " * (len(opening) + 1)
        inline = self.fit_beside(node, others) and not self.patch.line_ends(node.start, node.end)
        gap = " " if inline else self.patch.newline + inner
        before = "".join(self.text(part, inner, node) + gap for part in parts[:position])
        self.patch.insert(node.start, f"{self.patch.spelt(opening)} {before}")
        self.edit(node, old, parts[position], inner)
        self.patch.insert(
            node.end, "".join(gap + self.text(p, inner, node) for p in parts[position + 1 :]) + ")"
        )

    def _edit_opening(self, node: Group, old: Formula, new: Formula) -> None:
        if type(old) is not type(new):
            keyword = node.items[0]
            self.patch.replace(keyword.start, keyword.end, self.patch.spelt(KEYWORDS[type(new)], "("))
        if (
            isinstance(old, Exists | Forall)
            and isinstance(new, Exists | Forall)
            and old.variables != new.variables
        ):
            self.declare(lists(node.items)[0], [], new.variables)

    def _edit_parts(self, node: Group, old: Formula, new: Formula, pairs: Sequence[Pair]) -> None:
        nodes, old_parts, new_parts = _parts(node, old), children(old), children(new)
        passed = 0
        for (added, dropped), found in groupby(pairs, lambda pair: (pair[0] is None, pair[1] is None)):
            run = list(found)
            if added:
                self.add(node, passed, [new_parts[j] for _, j in run if j is not None])
                continue
            if dropped:
                self.patch.drop(node, passed + 1, passed + 1 + len(run))
            for i, j in run:
                if i is not None and j is not None:
                    self.edit(nodes[i], old_parts[i], new_parts[j], self.patch.margin(nodes[i].start))
            passed += len(run)

    def add(self, node: Group, position: int, parts: Sequence[Formula]) -> None:
        """New parts of an `and` or `or`, before the old part at `position`."""
        patch, siblings = self.patch, node.items[1:]
        previous = node.items[position]
        stacked = [sibling for sibling in siblings if patch.starts_line(sibling)]
        neighbour = min(stacked, key=lambda other: abs(other.start - previous.start), default=None)
        column = neighbour or (siblings[0] if siblings else None)
        margin = patch.margin(column.start) if column else patch.margin(previous.end) + " "
        texts = [self.text(part, margin, node) for part in parts]
        # A comment behind closing parentheses would be carried off to a new line, away from its subject.
        commented = (
            position and patch.behind(previous) == previous.end and ";" in patch.line_after(previous.end)
        )
        in_a_row = not patch.line_ends(node.start, node.end) and self.fit_beside(previous, parts)
        inline = in_a_row or (commented and all(map(is_literal, parts)))
        gap = " " if inline else patch.newline + margin
        if not siblings:
            patch.insert(previous.end, " " + gap.join(texts))
        elif not position and not patch.starts_line(siblings[0]):
            patch.insert(siblings[0].start, gap.join(texts) + gap)
        else:
            patch.insert(previous.end if inline else patch.behind(previous), gap + gap.join(texts))

    def fit_beside(self, node: Node, parts: Sequence[Formula]) -> bool:
        needed = self._line_width(node) + sum(len(str(part)) + 1 for part in parts)
        return self._on_long_line(node) or (needed <= WIDTH and all(map(is_literal, parts)))

    def _on_long_line(self, node: Node) -> bool:
        """Whether the user, or more likely a program, does not break lines here. Then neither do we."""
        return self._line_width(node) > WIDTH and not self.patch.line_ends(node.start, node.end)

    def _line_width(self, node: Node) -> int:
        return columns(self.patch.line_before(node.end) + self.patch.line_after(node.end).partition(";")[0])

    def declare(self, node: Group, name: Sequence[str], terms: Sequence[Variable]) -> None:
        """A variable that the user followed with its type keeps it, even if the next one shares it."""
        words = [item.text if isinstance(item, Word) else "" for item in node.items]
        typed = {word for word, following in pairwise(words) if following.startswith("-")}
        closing = [position for position, term in enumerate(terms) if term.name in typed]
        self.patch.reword(node, [*name, *typed_words(terms, closing)])

    def text(self, formula: Formula, margin: str, near: Node) -> str:
        block = [str(formula)] if self._on_long_line(near) else formula_block(formula, columns(margin))
        return self.patch.placed(block, margin)


def _opened(rule: Rule, has_locals: bool) -> tuple[tuple[Variable, ...], Formula]:
    """The variables that an axiom declares beyond its head's, and its context."""
    body = rule.body
    if has_locals and isinstance(body, Exists) and all(v.name not in rule.head.args for v in body.variables):
        return body.variables, body.body
    return (), body


def lists(items: Sequence[Node]) -> list[Group]:
    return [item for item in items if isinstance(item, Group)]


def _parts(node: Group, formula: Formula) -> list[Group]:
    """The lists of a formula's subformulas."""
    return lists(node.items)[isinstance(formula, Exists | Forall) :]
