"""The use cases that set the desk's controls and approve entries."""
