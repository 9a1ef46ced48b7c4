"""The use cases that take input back: `cancel` and `undo`."""
