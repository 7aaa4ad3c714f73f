"""Teleoreactive logic programs, learned by means-ends problem solving (Choi and Langley 2005).

Start at `program`, which is what is learned, then at `pursuit`, which has the main loop, and then at `paper`.

| module | job |
|---|---|
| `solver`, `settings` | one problem after another, with a program that may grow |
| `pursuit`, `impasses` | one problem: execute the skills, and solve what they leave |
| `agent` | the skills alone, as an agent for the run loop |
| `program`, `knowledge` | concepts and skills; the same with their domain, indexed by what they achieve |
| `situation`, `acting` | what is believed now; taking steps in the world or in a model of it |
| `paper/` | the paper's method: interpreter, means-ends analysis, composition of skills |
| `paths/` | how the interpreter chooses among the skills that apply |
| `extensions/` | what goes past the paper |
| `formats/` | the skill file and the exports |

docs/skills.md lists the departures from the paper.
"""
