"""Trees in files: the agent file, the state from which learning goes on, and the exports."""
