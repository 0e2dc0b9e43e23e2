"""The search for a design that the full analysis confirms: exchange method, starts and discrete sizes."""
