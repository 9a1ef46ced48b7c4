"""Old names, until their importers have moved."""

from .verbs.values import currency_code as currency_code
