"""Reading files as people write them: encodings, numbers with units, documents and tables."""
