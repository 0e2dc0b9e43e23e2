"""Solvers for smooth nonlinear and quadratic programmes. They know nothing about cams."""
