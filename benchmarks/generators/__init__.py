"""Seeded generators of the bundled examples and of larger suites."""
