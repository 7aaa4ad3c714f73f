"""Reading the files given to `check`, each as what its content shows it to be."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from relagent import Domain, InputError, Problem, Trace, load_traces, open_agent_file, read_source, read_trace
from relagent.agents.agent_file import AgentFile
from relagent.agents.trace_files import parse_trace, trace_files
from relagent.errors import Notice
from relagent.pddl.file_kinds import kind_of, own_folder, problem_files
from relagent.pddl.folders import by_size
from relagent.pddl.reader import parse_problem


@dataclass
class Inputs:
    problems: list[Problem] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    agents: list[AgentFile] = field(default_factory=list)

    @property
    def notices(self) -> list[Notice]:
        """Those of traces and agents; the lint reports those of problems."""
        of_traces = (notice for trace in self.traces for notice in trace.problem.notices)
        return [*of_traces, *(notice for file in self.agents for notice in file.syntax.notices)]


def read_inputs(domain: Domain, paths: Sequence[Path]) -> Inputs:
    inputs = Inputs()
    files: dict[str, Path] = {}
    for path in (own_folder(path, domain) for path in paths):
        found = [path]
        if os.path.isdir(path):
            traces = load_traces(domain, path) if trace_files(path) else []
            inputs.traces += traces
            found = _problems_in(path, domain, required=not traces)
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    for file in files.values():
        source = read_source(file)
        kind = kind_of(source.text)
        if kind == "trace":
            # Only a file on disk can find its problem by name, and a pipe cannot be read again.
            inputs.traces.append(read_trace(file, domain) if file.is_file() else parse_trace(source, domain))
        elif kind == "agent":
            inputs.agents.append(open_agent_file(source, domain))
            inputs.agents[-1].agent()
        else:
            inputs.problems.append(parse_problem(source, domain))
    inputs.problems.sort(key=by_size)
    return inputs


def _problems_in(folder: Path, domain: Domain, required: bool) -> list[Path]:
    try:
        return problem_files(folder, domain.actions)
    except InputError:
        if required:
            raise
        return []
