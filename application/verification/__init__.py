"""`verify`: the log, the rules, the checkpoints and the read model."""
