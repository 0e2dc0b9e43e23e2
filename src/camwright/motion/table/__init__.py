"""This package finds the motion that a lift table stands for, as a segment's law or as a cam to inspect."""
