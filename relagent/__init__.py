"""Learn readable first-order rules and agent programs from plans, traces and experience.

The names below are imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "EpisodicDatabase": "learners.goals.episodic",
    "GoalAgent": "learners.goals.agent",
    "InputError": "errors",
    "Job": "learners.derived.job",
    "PddlEnvironment": "agents.pddl_environment",
    "RrlSettings": "learners.rrl.settings",
    "SavedLearner": "learners.rrl.saving",
    "Settings": "learners.skills.solver",
    "SkillAgent": "learners.skills.agent",
    "SkillProgram": "learners.skills.program",
    "SkillStore": "learners.skills.skill_file_store",
    "Solver": "learners.skills.solver",
    "as_domain": "pddl.interop",
    "as_problem": "pddl.interop",
    "copy_example": "examples",
    "cross_validate": "learners.derived.cross_validation",
    "from_plans": "learners.imitation.teachers",
    "from_simulator": "learners.imitation.teachers",
    "from_stream": "learners.imitation.teachers",
    "from_traces": "learners.imitation.teachers",
    "imitate": "learners.imitation.learning",
    "initial_program": "learners.skills.skill_file",
    "learn_derived": "learners.derived.algorithms",
    "learn_goals": "learners.goals.learning",
    "lint": "pddl.lint",
    "list_examples": "examples",
    "load_attempts": "pddl.folders",
    "load_evidence": "pddl.folders",
    "load_memory": "learners.imitation.saving",
    "load_traces": "agents.trace_files",
    "mutate": "learners.derived.mutation",
    "parse_declarations": "learners.rrl.declarations",
    "parse_skills": "learners.skills.skill_file",
    "read_agent": "agents.agent_file",
    "read_domain": "pddl.reader",
    "read_plan": "pddl.plans",
    "read_problem": "pddl.reader",
    "read_skills": "learners.skills.skill_file",
    "read_trace": "agents.trace_files",
    "record": "agents.recording",
    "replay_all": "planning.replay",
    "review": "learners.goals.teaching",
    "rewrite": "pddl.rewrite",
    "rrl": "learners.rrl.learning",
    "rrl_learner": "learners.rrl.learning",
    "run_episode": "agents.episodes",
    "save_imitation": "learners.imitation.saving",
    "save_learner": "learners.rrl.saving",
    "solve_problems": "learners.skills.skill_file_store",
    "write_domain": "pddl.writer",
    "write_hierarchy": "learners.goals.hierarchy_file",
    "write_problem": "pddl.writer",
    "write_skills": "learners.skills.skill_file",
    "write_trace": "pddl.traces",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
