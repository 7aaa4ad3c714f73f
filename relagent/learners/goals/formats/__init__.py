"""A goal hierarchy in files: the agent file, and the exports to text, DOT, Prolog and HDDL."""
