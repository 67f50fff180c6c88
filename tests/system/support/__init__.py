"""Helpers that tests share. What the demonstration and the benchmarks use too is in lab/."""
