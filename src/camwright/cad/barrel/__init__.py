"""This package writes the files of a barrel cam, and reads them back."""
