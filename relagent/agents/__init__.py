"""Environments, agents, and the one loop that runs an agent in an environment."""
