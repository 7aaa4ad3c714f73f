"""Seeded damage to every kind of input. Each must end in a result or in an error that says where."""
