"""Read a tender, which is a sheet of duties, and select a regulator for each row."""
