"""Who is asking, and whether they may: tokens, sessions and the checks on every request."""
