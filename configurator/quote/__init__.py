"""A project's saved work as an offer: prices, totals and the documents that show them."""
