"""The read model and the questions that it answers. Nothing here runs a rule."""
