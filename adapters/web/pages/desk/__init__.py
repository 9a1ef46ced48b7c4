"""The pages of an operator's day: Today, the checks, recording, mending and publishing."""
