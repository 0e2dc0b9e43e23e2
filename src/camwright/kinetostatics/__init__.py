"""The forces of one mechanism at given cam angles and load cases: rigid or elastic, with every joint's reaction."""
