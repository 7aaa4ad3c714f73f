"""Teleoreactive logic programs, learned by means-ends problem solving (Choi and Langley 2005).

Start at `model.program`, which is what is learned, and then at `solver.pursuit`, which has the main loop.
Each folder imports only those above it. docs/skills.md lists the departures from the paper.

| folder | job |
|---|---|
| `model` | concepts and skills, indexed by what they achieve; beliefs; taking steps |
| `interpreter` | choosing the next step from the skills (section 3 of the paper), also in a stall or a loop |
| `learning` | new skills (section 4.2), macros, narrower start conditions, and rules about other goals |
| `solver` | means-ends analysis at an impasse (section 4.1), searches, practice, and the loop around them |
| `formats` | the skill file and the exports |
"""
