"""Writing changed rules and actions into the user's own file, so that `diff` shows only the change."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from relagent.errors import InputError
from relagent.logic.formulas import Rule
from relagent.pddl import requirements
from relagent.pddl.domains import RULE_SECTIONS, axiom_fields, parse_domain
from relagent.pddl.layout import (
    after,
    aligned,
    closed,
    declaration,
    filled,
    formula_block,
    head_terms,
    rule_opening,
)
from relagent.pddl.model import Action, Domain
from relagent.pddl.patching.actions import ActionEditor, same_effects
from relagent.pddl.patching.alignment import Aligner
from relagent.pddl.patching.formulas import FormulaEditor, columns
from relagent.pddl.patching.text import Patch
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import Syntax
from relagent.pddl.writer import write_domain


def rewrite(original: Domain, changed: Domain) -> str:
    """The text of `original` with the rules, the edited actions and any new predicates of `changed`.

    With no text to start from, or with other changes than these, the domain is written afresh.
    """
    if (source := original.source) is None:
        return write_domain(changed)
    written = parse_domain(source)  # `original` itself may have been changed since it was read
    if not _can_patch(written, changed):
        return write_domain(changed)
    if Counter(changed.rules) == Counter(written.rules) and replace(changed, rules=written.rules) == written:
        return source.text
    text = _DomainFile(Syntax(source)).patched(written, changed)
    if changed.actions != written.actions and (odd := _misread(text, changed)):
        return _DomainFile(Syntax(source)).patched(written, changed, odd)
    return text


def _can_patch(old: Domain, new: Domain) -> bool:
    def fixed(action: Action) -> object:
        return action if action.spelt_out else [parameter.name for parameter in action.parameters]

    return (
        replace(new, rules=old.rules, predicates=old.predicates, actions=old.actions) == old
        and all(new.predicates.get(name) == terms for name, terms in old.predicates.items())
        and {n: fixed(a) for n, a in old.actions.items()} == {n: fixed(a) for n, a in new.actions.items()}
    )


def _misread(text: str, wanted: Domain) -> list[str]:
    """The actions that the patch got wrong, as when only one effect under a `when` has a new condition."""
    try:
        found = parse_domain(text).actions
    except InputError:
        return list(wanted.actions)
    return [name for name, action in wanted.actions.items() if not same_effects(action, found[name])]


def _pair_rules(old: Sequence[Rule], new: Sequence[Rule], aligner: Aligner) -> dict[int, int]:
    """For each old rule that lives on, the position of its new form: equal rules first, then the nearest."""
    unclaimed: dict[Rule, list[int]] = {}
    for j, rule in enumerate(new):
        unclaimed.setdefault(rule, []).append(j)
    pairs = {i: unclaimed[rule].pop(0) for i, rule in enumerate(old) if unclaimed.get(rule)}
    free = {j for positions in unclaimed.values() for j in positions}
    distances = sorted(
        (aligner.align(rule.body, new[j].body).cost + (head_terms(rule) != head_terms(new[j])), i, j)
        for i, rule in enumerate(old)
        if i not in pairs
        for j in free
        if rule.head.predicate == new[j].head.predicate
    )
    for _, i, j in distances:
        if i not in pairs and j in free:
            pairs[i] = j
            free.remove(j)
    return pairs


class _DomainFile:
    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        self.patch = Patch(syntax.source.text)
        self.definition = syntax.definition("domain")[1]

    def patched(self, old: Domain, new: Domain, afresh: Collection[str] = ()) -> str:
        """`afresh` names the actions whose `:effect`, if it differs, is to be written anew."""
        self.require(requirements.to_add(replace(new, requirements=old.requirements)))
        self.declare([declaration(*item) for item in new.predicates.items() if item[0] not in old.predicates])
        self.change_rules(old.rules, new.rules)
        for section, (name, action) in zip(self._sections(":action"), old.actions.items(), strict=True):
            if action != new.actions[name]:
                editor = ActionEditor(FormulaEditor(self.patch, Aligner()), section)
                editor.edit(action, new.actions[name], name in afresh)
        return self.patch.result()

    def require(self, names: Sequence[str]) -> None:
        patch, sections = self.patch, self._sections(":requirements")
        if names and not sections:
            margin = self._margin(self.definition.items[2:])
            block = aligned("(:requirements", [filled(names, columns(margin) + 15)])
            patch.insert(
                patch.behind(self.definition.items[1]), patch.newline + margin + patch.placed(block, margin)
            )
        elif names:
            items = sections[-1].items
            margin = self._margin(items[1:], patch.margin(items[0].end) + " ")
            # Filling starts from a stand-in for what is already on the line.
            used = "x" * max(1, columns(patch.margin(items[-1].end)) - columns(margin))
            first, *rest = filled([used, *names], columns(margin))
            patch.insert(items[-1].end, patch.placed([first.removeprefix(used), *rest], margin))

    def declare(self, declarations: Sequence[str]) -> None:
        patch, sections = self.patch, self._sections(":predicates")
        if declarations and not sections:
            before = self._sections("domain", ":requirements", ":types", ":constants")[-1]
            margin = self._margin(self.definition.items[2:])
            block = aligned("(:predicates", [list(declarations)])
            patch.insert(patch.behind(before), patch.newline + margin + patch.placed(block, margin))
        elif declarations:
            items = sections[-1].items
            margin = self._margin(items[1:], patch.margin(items[0].end) + " ")
            end = patch.behind(items[-1])
            if ";" in patch.line_after(end):  # keep a comment behind the `)` on the line that it is about
                patch.insert(end, patch.spelt(" " + " ".join(declarations)))
            else:
                patch.insert(end, patch.placed(["", *declarations], margin))

    def change_rules(self, old: Sequence[Rule], new: Sequence[Rule]) -> None:
        aligner = Aligner()
        sections, pairs = self._sections(*RULE_SECTIONS), _pair_rules(old, new, aligner)
        # An axiom that leaves a field out has no text to edit there, so it is written anew.
        pairs = {
            i: j
            for i, j in pairs.items()
            if old[i] == new[j] or sections[i].head == ":derived" or self._axiom_lists(sections[i])
        }
        kept = {sections[i]: old[i].head.predicate for i in sorted(pairs)}
        last_of = {predicate: section for section, predicate in kept.items()}
        last = next(reversed(kept), None) or self._before_rules_and_actions()
        paired = set(pairs.values())
        added = [rule for j, rule in enumerate(new) if j not in paired]
        # A rule that joins its predicate's last rule goes before those of predicates without any.
        order = {
            predicate: place for place, predicate in enumerate(dict.fromkeys(r.head.predicate for r in added))
        }
        for rule in sorted(added, key=lambda r: (r.head.predicate not in last_of, order[r.head.predicate])):
            self._add_rule(rule, last_of.get(rule.head.predicate, last))
        for i, j in sorted(pairs.items()):
            if old[i] != new[j] and sections[i].head == ":axiom":
                lists = self._axiom_lists(sections[i])
                FormulaEditor(self.patch, aligner).edit_axiom(sections[i], lists, old[i], new[j])
            elif old[i] != new[j]:
                FormulaEditor(self.patch, aligner).edit_rule(sections[i], old[i], new[j])
        dropped = set(sections) - set(kept)
        for is_dropped, run in groupby(enumerate(self.definition.items), lambda item: item[1] in dropped):
            places = [place for place, _ in run]
            if is_dropped:
                self.patch.drop(self.definition, places[0], places[-1] + 1)

    def _axiom_lists(self, section: Group) -> list[Group]:
        """Its `:vars`, `:context` and `:implies`; none unless it has all three."""
        fields = axiom_fields(self.syntax, section)
        found = (fields.get(keyword) for keyword in (":vars", ":context", ":implies"))
        return [node for node in found if isinstance(node, Group)] if len(fields) == 3 else []

    def _add_rule(self, rule: Rule, previous: Group) -> None:
        patch = self.patch
        margin = self._margin([previous] if previous.head in RULE_SECTIONS else self.definition.items[2:])
        inner = margin + ("\t" if margin.endswith("\t") else "  ")
        if previous.head == ":derived":
            inner = self._margin(previous.items[2:], inner)
        opening, block = rule_opening(rule), formula_block(rule.body, columns(inner))
        if self._sections(":axiom") and not self._sections(":derived"):  # its other readers know no :derived
            context = after(":context", formula_block(rule.body, columns(inner) + 9))
            block = [f":vars {declaration('', rule.variables)}", *context, f":implies {rule.head}"]
            opening = "(:axiom"
        text = margin + patch.spelt(opening) + patch.newline + inner + patch.placed(closed(block), inner)
        patch.insert(patch.behind(previous), patch.newline * (1 + self._has_blank_lines()) + text)

    def _before_rules_and_actions(self) -> Group:
        """The last section before the first action that is no rule."""
        sections = [
            item
            for item in self.definition.items
            if isinstance(item, Group) and item.head not in RULE_SECTIONS
        ]
        first_action = next((i for i, section in enumerate(sections) if section.head == ":action"), 0)
        return sections[first_action - 1]

    def _has_blank_lines(self) -> bool:
        """Whether the user sets rules and actions off with a blank line."""
        items = self.definition.items
        return any(
            not line.strip()
            for before, item in pairwise(items)
            if isinstance(item, Group) and item.head in (*RULE_SECTIONS, ":action")
            for line in f"x{self.patch.text[before.end : item.start]}x".splitlines()
        )

    def _sections(self, *keywords: str) -> list[Group]:
        return [item for item in self.definition.items if isinstance(item, Group) and item.head in keywords]

    def _margin(self, siblings: Sequence[Node], default: str = "  ") -> str:
        """The indentation of the last of `siblings` that starts a line."""
        starting = [node for node in siblings if self.patch.starts_line(node)]
        return self.patch.margin(starting[-1].start) if starting else default
