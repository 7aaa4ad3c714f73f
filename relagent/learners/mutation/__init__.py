"""Seeding faults in a domain (`seeding`), and asking whether plans would catch them (`detection`)."""
