"""Repairing rules by the smallest edit that the evidence of plans allows.

`evidence` turns plans into constraints, `search` looks for the cheapest edits that meet them, as priced by
`prices`, and `report` says why each edit is needed and what the plans leave open.
"""
