"""Read and write tables in CSV files and workbooks."""
