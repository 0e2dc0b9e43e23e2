"""The machine stepped in time, with contacts that can only push. It shares no formula with the linear solution."""
