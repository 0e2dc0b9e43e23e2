"""The variables, costs and constraints of a group of cams, as a smooth programme with its Jacobian."""
