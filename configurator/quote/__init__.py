"""A project's items as an offer: what the engineer decides, the totals and the documents."""
