"""This package plans the passes that mill a cam, writes them for a controller, and proves the program."""
