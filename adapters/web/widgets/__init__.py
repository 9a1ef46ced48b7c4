"""The charts, forms and tables that pages are made of."""
