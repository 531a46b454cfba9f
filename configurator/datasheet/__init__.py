"""Snapshots as documents: self-contained HTML, or PDF from the same templates."""
