"""Minimax optimisation of dimensions, laws and phase angles under the spec's limits."""
