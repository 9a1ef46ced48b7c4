"""groundrules: an event-sourced corporate action engine for stock indices."""
