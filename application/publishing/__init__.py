"""The use cases that launch indices and publish their days."""
