"""What if, what next and why not: questions that run the rules and record nothing."""
