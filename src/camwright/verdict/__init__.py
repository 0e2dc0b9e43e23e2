"""What is said of a design: its checks and their cures, its figures, warnings and assumptions."""
