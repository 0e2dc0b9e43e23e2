"""The report of a search: what it changed, what limits its optimum, and what would cure a conflict."""
