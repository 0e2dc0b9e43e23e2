"""The allowable profile error of a design, compared with the error that its drawing admits."""
