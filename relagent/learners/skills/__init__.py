"""Teleoreactive logic programs, learned by means-ends problem solving (Choi and Langley 2005).

`program` is what is learned and stored, `interpreter` executes it, `means_ends` takes over at an impasse,
`composition` turns solutions into skills, and `solver` ties these together. docs/skills.md lists the
departures from the paper.
"""
