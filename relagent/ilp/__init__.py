"""Inductive logic programming: what the learners of rules share."""
