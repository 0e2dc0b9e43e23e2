"""This package leads from an existing profile or lift table back to the motion that it gives."""
