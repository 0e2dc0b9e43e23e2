"""Numbered records: written whole or not at all, and checked, compared and reproduced later."""
