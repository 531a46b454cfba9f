"""The views. They run in an engine, and so import nothing of the server, which is slow to load."""
