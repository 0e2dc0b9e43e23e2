"""Forces, stresses, figures and checks of a design as it is written."""
