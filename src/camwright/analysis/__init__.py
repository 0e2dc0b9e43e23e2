"""A cam, or a whole shaft, over one turn and over its duty: the worst value of any measure."""
