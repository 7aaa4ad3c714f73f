"""Programs as text. docs/skill-files.md describes the formats.

`skill_file` is the way in to `reader` and `writer`, and `store` keeps a file up to date while skills are
learned. `forms` and `hddl` are the exports.
"""
