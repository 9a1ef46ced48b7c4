"""An index's holdings and levels at an instant, or over a period."""
