"""Camwright designs high-speed cam and cam-lever mechanisms."""
