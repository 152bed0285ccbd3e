"""Parameter tuning: iterated racing, and the paper's cyclic method."""
