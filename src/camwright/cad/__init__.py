"""This package writes files that a shop can cut from, each read back and measured against the exact cam."""
