"""This package reads curves from files, for read-back and for inspection. It shares no code with the writers."""
