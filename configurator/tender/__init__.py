"""A whole tender: a sheet of duties in, a selection for each row out."""
