"""The use cases that launch an index, amend its rulebook and end it."""
