"""Agents in other languages: what the exports of all kinds of agent share, and those of a policy."""
