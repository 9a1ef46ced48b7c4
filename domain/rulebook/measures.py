"""The names of measures: the figures and texts that a line has at a close.

A rulebook screens, ranks and weights by them. Any name that is not built in is a field that users record.
"""

from .. import wording

CAPS = ("full_cap", "investable_cap")
TRADED_VALUES = {f"traded_value_{months}m": months for months in range(1, 13)}
"""Each with the number of calendar months that it covers."""
CLASSIFICATIONS = ("icb", "icb_legacy", "gcs")
FIGURES = (*CAPS, *TRADED_VALUES, "dividend_yield")
TEXTS = ("country", "currency", "exchange", *CLASSIFICATIONS)


def is_field(measure: str) -> bool:
    """Whether a measure's values come from the `fields` table."""
    return measure not in FIGURES and measure not in TEXTS


def shown(measure: str, value: float | str) -> str:
    """A value with its unit, such as `USD 5.000bn` or `3.2%`."""
    if isinstance(value, str):
        return value
    if measure in CAPS or measure in TRADED_VALUES:
        return wording.dollars(value)
    return wording.percent(value, 4) if measure == "dividend_yield" else wording.figure(value)


def named(measure: str) -> str:
    """A measure as a sentence names it. A field keeps the name that its users gave it."""
    if measure in TRADED_VALUES:
        return f"{TRADED_VALUES[measure]}-month mean traded value"
    return measure.replace("_", " ") if measure in FIGURES else measure


def plural(measure: str) -> str:
    """What several lines' values are called, such as `full caps` or `values of score`."""
    return f"{named(measure)}s" if measure in FIGURES else f"values of {measure}"
