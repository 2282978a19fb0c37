"""The paper's heuristic insertion strategy (HIS), and its kernels."""
