"""Editing the text of one action into another action, touching only what differs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from relagent.logic.formulas import TRUE, And, Forall, Formula, Imply, children, conjunction, conjuncts
from relagent.pddl.layout import Block, formula_block
from relagent.pddl.model import Action, Effect
from relagent.pddl.patching.formulas import FormulaEditor, columns, lists
from relagent.pddl.sexpr import Group, Word
from relagent.pddl.writer import effects_block

_NESTING = ("when", "forall")


def same_effects(one: Action, other: Action) -> bool:
    """Whether they do the same under the same conditions, in any order and grouping."""

    def items(action: Action) -> Counter[object]:
        return Counter(
            (effect.variables, conjuncts(effect.condition), item)
            for effect in action.effects
            for item in (*effect.literals, *effect.costs)
        )

    return items(one) == items(other)


class ActionEditor:
    def __init__(self, editor: FormulaEditor, section: Group) -> None:
        self._editor, self._patch, self._section = editor, editor.patch, section
        pairs = zip(section.items[2::2], lists(section.items[3::2]), strict=True)
        self._fields = {key.text: (key, value) for key, value in pairs if isinstance(key, Word)}

    def edit(self, old: Action, new: Action, afresh: bool) -> None:
        """With `afresh`, a changed `:effect` is written anew, which any nesting allows."""
        patch, nodes = self._patch, {name: value for name, (_, value) in self._fields.items()}
        patch.spell_as_in(self._section)
        if old.parameters != new.parameters:
            self._editor.declare(nodes[":parameters"], [], new.parameters)
        if node := nodes.get(":precondition"):
            self._editor.edit(node, old.precondition, new.precondition, patch.margin(node.start))
        elif new.precondition != TRUE:
            self._add_field(":precondition", formula_block(new.precondition, 18))
        if old.effects == new.effects:
            return
        if not (node := nodes.get(":effect")):
            self._add_field(":effect", effects_block(new.effects, 12))
        elif afresh:
            margin = patch.margin(node.start)
            block = effects_block(new.effects, columns(margin))
            patch.replace(node.start, node.end, patch.placed(block, margin))
        else:
            _EffectEditor(self._editor).edit(node, old.numbered_effects, new.numbered_effects)

    def _add_field(self, keyword: str, block: Block) -> None:
        """Before the `:effect`, or else last."""
        patch, items = self._patch, self._section.items
        previous = items[items.index(self._fields[":effect"][0]) - 1 if ":effect" in self._fields else -1]
        stacked = [key for key, _ in self._fields.values() if patch.starts_line(key)]
        margin = patch.margin(stacked[0].start if stacked else previous.end)
        text = f"{patch.spelt(keyword)} {patch.placed(block, margin + ' ' * (len(keyword) + 1))}"
        if stacked:
            patch.insert(patch.behind(previous), patch.newline + margin + text)
        else:
            patch.insert(previous.end, f" {text}")


@dataclass(frozen=True)
class _Site:
    """Where one of an action's flattened effects is written."""

    body: Group
    around: tuple[Group, ...]  # its `when`s and `forall`s


class _EffectEditor:
    """First decides what becomes of each list, then edits from left to right, as `Patch` needs."""

    def __init__(self, editor: FormulaEditor) -> None:
        self._editor, self._patch = editor, editor.patch
        self._changed: dict[Group, tuple[Formula, Formula]] = {}
        self._added: dict[Group, list[Formula]] = {}
        self._dropped: set[Group] = set()

    def edit(self, node: Group, old: Sequence[Effect], new: Sequence[Effect]) -> None:
        """Both start with the unconditional effect."""
        sites = list(_sites(node, ()))
        if len(sites) != len(old):
            return  # reading back will show it
        _, pairs = self._editor.aligner.match(*([_as_formula(e) for e in side[1:]] for side in (old, new)))
        partners = {0: new[0]} | {i + 1: new[j + 1] for i, j in pairs if i is not None and j is not None}
        for number, (site, effect) in enumerate(zip(sites, old, strict=True)):
            partner = partners.get(number, Effect(condition=effect.condition))
            self._compare_literals(site.body, effect.literals, partner.literals)
            self._compare_conditions(site, effect.condition, partner.condition)
        needed = {group for number in partners for group in sites[number].around}
        self._dropped |= {group for site in sites for group in site.around} - needed
        self._write(node)

    def _compare_literals(self, body: Group, old: Sequence[Formula], new: Sequence[Formula]) -> None:
        """The nearest new literal takes the place of one that goes."""
        parts = [part for part in _conjuncts(body) if part.head not in (*_NESTING, "increase")]
        gone, fresh = {}, list(new)
        for node, literal in zip(sorted(parts, key=lambda part: part.head == "not"), old, strict=False):
            if literal in fresh:
                fresh.remove(literal)
            else:
                gone[node] = literal
        while gone and fresh:
            options = ((node, literal) for node in gone for literal in fresh)
            node, literal = min(options, key=lambda o: self._editor.aligner.align(gone[o[0]], o[1]).cost)
            self._changed[node] = gone.pop(node), literal
            fresh.remove(literal)
        self._dropped.update(gone)
        self._added[body] = fresh

    def _compare_conditions(self, site: _Site, old: Formula, new: Formula) -> None:
        if old == new:
            return
        tests = [lists(group.items)[0] for group in site.around if group.head == "when"]
        if len(tests) != 1:
            self._changed.update(zip(tests, zip(children(old), children(new), strict=False), strict=False))
        elif old == And((TRUE,)) and not lists(tests[0].items):
            self._changed[tests[0]] = TRUE, And(conjuncts(new))
        else:
            self._changed[tests[0]] = old, new if conjuncts(new) else TRUE

    def _write(self, node: Group) -> None:
        patch, added, margin = self._patch, self._added.get(node, []), self._patch.margin(node.start)
        if node.head == "and":
            self._write_conjunction(node, added)
        elif node in self._dropped or (added and not node.items):
            patch.replace(node.start, node.end, self._editor.text(conjunction(added), margin, node))
        elif added:
            inner = margin + " " * len("(and ")
            gap = " " if self._editor.fit_beside(node, added) else patch.newline + inner
            patch.insert(node.start, patch.spelt("(and "))
            self._write_part(node)
            patch.insert(node.end, "".join(gap + self._editor.text(a, inner, node) for a in added) + ")")
        else:
            self._write_part(node)

    def _write_part(self, node: Group) -> None:
        if node in self._changed:
            self._editor.edit(node, *self._changed[node], self._patch.margin(node.start))
        elif node.head in _NESTING:
            test, body = lists(node.items)
            if test in self._changed:
                self._write_part(test)
            self._write(body)

    def _write_conjunction(self, node: Group, added: Sequence[Formula]) -> None:
        """New literals follow the old ones, and so come before a closing cost or `when`."""
        parts = list(enumerate(lists(node.items), 1))
        last = max((i for i, part in parts if part.head not in (*_NESTING, "increase")), default=0)
        if added and not last:
            self._editor.add(node, 0, added)
        for dropped, found in groupby(parts, lambda item: item[1] in self._dropped):
            run = list(found)
            if dropped:
                self._patch.drop(node, run[0][0], run[-1][0] + 1)
                continue
            for position, part in run:
                self._write(part)
                if added and position == last:
                    self._editor.add(node, position, added)


def _sites(body: Group, around: tuple[Group, ...]) -> Iterator[_Site]:
    """In the order of the effects that the reader makes, the plain one first even if it is empty."""
    parts = _conjuncts(body)
    nested = [part for part in parts if part.head in _NESTING]
    if not around or not nested or len(nested) < len(parts):
        yield _Site(body, around)
    for part in nested:
        yield from _sites(lists(part.items)[1], (*around, part))


def _conjuncts(node: Group) -> list[Group]:
    if node.head == "and":
        return [part for item in lists(node.items) for part in _conjuncts(item)]
    return [node] if node.items else []


def _as_formula(effect: Effect) -> Formula:
    return Forall(effect.variables, Imply(effect.condition, And(effect.literals)))
