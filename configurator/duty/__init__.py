"""The duty, from its text to numbers in known units."""
