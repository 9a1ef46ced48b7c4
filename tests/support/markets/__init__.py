"""Small markets, worked by hand or generated."""
