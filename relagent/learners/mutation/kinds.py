"""The names of the kinds of fault."""

from __future__ import annotations

from collections.abc import Sequence

from relagent.pddl.model import Domain


class FaultKinds:
    """The kinds of fault that `mutate` seeds: `RULES`, of which `PAPER` are Rao et al.'s, and `ACTIONS`."""

    PAPER = ("missing-rule", "extra-rule", "missing-literal", "extra-literal")
    RULES = (*PAPER, "wrong-literal", "missing-definition")
    ACTIONS = (
        "missing-precondition",
        "extra-precondition",
        "missing-add",
        "missing-delete",
        "extra-effect",
        "wrong-argument",
        "negated-literal",
        "wrong-type",
    )
    ALL = (*RULES, *ACTIONS)

    @classmethod
    def usual(cls, domain: Domain, targets: Sequence[str] = ()) -> tuple[str, ...]:
        """Those that suit the targets. Without any: the paper's, or with no rules those of actions."""
        in_rules = [name.lower() in domain.derived for name in targets] or [bool(domain.rules)]
        return (cls.PAPER if any(in_rules) else ()) + (() if all(in_rules) else cls.ACTIONS)
