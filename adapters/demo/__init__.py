"""An invented, seeded market, for the demo, the tests and the benchmarks."""
