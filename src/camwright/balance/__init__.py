"""The torque of a whole shaft, and the cams that make it constant."""
