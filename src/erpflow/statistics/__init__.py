"""Group tests. Tables in, tables out."""
