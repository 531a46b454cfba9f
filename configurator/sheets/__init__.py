"""Tables in and out of CSV files and workbooks, as people really save them."""
