"""Learn readable first-order rules and agent programs from plans, traces and experience.

The names below are imported when first used, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

# The module of each name, and after a colon what it is called there if that differs.
_HOMES = {
    "Attempt": "pddl.model",
    "Detector": "learners.mutation.detection",
    "EpisodicDatabase": "learners.goals.episodic",
    "GoalAgent": "learners.goals.agent",
    "InputError": "errors",
    "Job": "learners.repair.job",
    "PddlEnvironment": "agents.pddl_environment",
    "RrlSettings": "learners.rrl.settings",
    "Run": "experiments.runner",
    "SavedLearner": "learners.rrl.saving",
    "Settings": "learners.skills.solver",
    "SkillAgent": "learners.skills.agent",
    "SkillProgram": "learners.skills.program",
    "SkillStore": "learners.skills.formats.store",
    "Solver": "learners.skills.solver",
    "as_domain": "pddl.interop",
    "as_problem": "pddl.interop",
    "choose_executor": "experiments.cluster",
    "copy_example": "examples",
    "cross_validate": "learners.derived.cross_validation",
    "from_plans": "learners.imitation.teachers",
    "from_simulator": "learners.imitation.teachers",
    "from_stream": "learners.imitation.teachers",
    "from_traces": "learners.imitation.teachers",
    "imitate": "learners.imitation.learning",
    "initial_program": "learners.skills.formats.skill_file",
    "learn_derived": "learners.derived.algorithms",
    "learn_goals": "learners.goals.learning",
    "lint": "pddl.lint",
    "list_examples": "examples",
    "list_simulators": "simulators.registry:listing",
    "load_attempts": "pddl.folders",
    "load_evidence": "pddl.folders",
    "load_memory": "learners.imitation.saving",
    "load_problems": "pddl.folders",
    "load_traces": "agents.trace_files",
    "make_simulator": "simulators.registry:make",
    "mean": "learners.derived.cross_validation",
    "mutate": "learners.mutation.seeding",
    "open_agent_file": "agents.agent_file",
    "parse_declarations": "learners.rrl.declarations",
    "parse_skills": "learners.skills.formats.skill_file",
    "read_agent": "agents.agent_file",
    "read_domain": "pddl.reader",
    "read_experiment": "experiments.reader",
    "read_plan": "pddl.plans",
    "read_problem": "pddl.reader",
    "read_skills": "learners.skills.formats.skill_file",
    "read_source": "files",
    "read_trace": "agents.trace_files",
    "record": "agents.recording",
    "record_folder": "simulators.recording",
    "replay_all": "planning.replay",
    "review": "learners.goals.teaching",
    "rewrite": "pddl.rewrite",
    "rrl": "learners.rrl.learning",
    "rrl_learner": "learners.rrl.learning",
    "run_episode": "agents.episodes",
    "save_imitation": "learners.imitation.saving",
    "save_learner": "learners.rrl.saving",
    "solve_problems": "learners.skills.formats.store",
    "summarise": "experiments.summary",
    "trials": "learners.mutation.detection",
    "write_domain": "pddl.writer",
    "write_hierarchy": "learners.goals.hierarchy_file",
    "write_plan": "pddl.plans",
    "write_policy": "agents.policy_file",
    "write_problem": "pddl.writer",
    "write_report": "experiments.report",
    "write_skills": "learners.skills.formats.skill_file",
    "write_trace": "pddl.traces",
    "write_tree_agent": "learners.rrl.tree_file",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, _, own_name = _HOMES[name].partition(":")
    return getattr(import_module(f"{__name__}.{module}"), own_name or name)


def __dir__() -> list[str]:
    return __all__
