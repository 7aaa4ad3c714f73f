"""Writing changed rules into the user's own file, so that `diff` shows the change and nothing else."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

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
from relagent.pddl.model import Domain
from relagent.pddl.patching.alignment import Aligner
from relagent.pddl.patching.rules import RuleEditor, columns
from relagent.pddl.patching.text import Patch
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import Syntax
from relagent.pddl.writer import write_domain


def rewrite(original: Domain, changed: Domain) -> str:
    """The text of `original` with the rules, and any new predicates, of `changed`.

    With no text to start from, or with other changes than these, the domain is written afresh.
    """
    if original.source is None:
        return write_domain(changed)
    written = parse_domain(original.source)  # `original` itself may have been changed since it was read
    kept_predicates = {name: changed.predicates.get(name) for name in written.predicates}
    others = replace(changed, rules=written.rules, predicates=written.predicates)
    if others != written or kept_predicates != written.predicates:
        return write_domain(changed)
    if Counter(changed.rules) == Counter(written.rules) and changed.predicates == written.predicates:
        return original.source.text
    file = _DomainFile(Syntax(original.source))
    file.require(requirements.to_add(replace(changed, requirements=written.requirements)))
    new_predicates = [item for item in changed.predicates.items() if item[0] not in written.predicates]
    file.declare([declaration(name, parameters) for name, parameters in new_predicates])
    file.change_rules(written.rules, changed.rules)
    return file.patch.result()


def _pair_rules(old: Sequence[Rule], new: Sequence[Rule], aligner: Aligner) -> dict[int, int]:
    """For each old rule that lives on, the position of its new form: equal rules first, then the nearest."""
    unclaimed: dict[Rule, list[int]] = {}
    for j, rule in enumerate(new):
        unclaimed.setdefault(rule, []).append(j)
    pairs = {i: unclaimed[rule].pop(0) for i, rule in enumerate(old) if unclaimed.get(rule)}
    free = {j for positions in unclaimed.values() for j in positions}
    distances = sorted(
        (aligner.change(rule.body, new[j].body).cost + (head_terms(rule) != head_terms(new[j])), i, j)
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
                RuleEditor(self.patch, aligner).edit_axiom(sections[i], lists, old[i], new[j])
            elif old[i] != new[j]:
                RuleEditor(self.patch, aligner).edit(sections[i], old[i], new[j])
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
