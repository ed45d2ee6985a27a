"""CSV files and workbooks, and the values in their cells."""
