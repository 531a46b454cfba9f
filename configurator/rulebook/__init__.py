"""Rule files, checked and compiled against a catalog."""
