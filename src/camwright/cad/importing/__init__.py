"""Curves from files, for read-back and for inspection. Nothing here comes from the code that writes files."""
