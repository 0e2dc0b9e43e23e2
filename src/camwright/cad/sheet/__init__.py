"""A drawing sheet is described once, and written as PDF and as DXF."""
