"""The plugin registry of worlds, and the bundled ones."""
