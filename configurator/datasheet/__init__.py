"""A snapshot as a datasheet: self-contained HTML, or PDF from the same templates."""
