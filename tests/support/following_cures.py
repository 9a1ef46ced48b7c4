"""Runs a finding's cure, as an operator who trusts it would."""


def follow(ledger, cure, **supplied):
    """`supplied` gives the arguments that the cure asks for."""
    assert set(cure.asks) == set(supplied)
    return getattr(ledger, cure.verb)(*cure.operands, **cure.arguments, **supplied)
