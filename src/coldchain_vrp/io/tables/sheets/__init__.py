"""A file or a DataFrame as rows of cells."""
