"""Use cases: one module for each verb."""
