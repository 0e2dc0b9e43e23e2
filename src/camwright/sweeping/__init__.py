"""Many designs from one spec: the plan, one point's design, and the table with its best trade-offs."""
