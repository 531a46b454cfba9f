"""The parts catalog: its tables, their contents, and seed files."""
