"""Agents of the kind `policy`, for `run`, `check` and `export`."""

from relagent.agents.exports.guarded_domain import policy_pddl
from relagent.agents.exports.policy_forms import policy_dot, policy_prolog, policy_text
from relagent.agents.kinds import Kind
from relagent.agents.policy_file import read_policy

KIND = Kind(
    read_policy, {"text": policy_text, "prolog": policy_prolog, "dot": policy_dot, "pddl": policy_pddl}
)
