"""The paper's experiments: seeded instances, every strategy on each of them, and the statistics of the outcome."""
