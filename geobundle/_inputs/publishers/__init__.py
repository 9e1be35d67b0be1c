"""What is particular to one publisher's tables, a file for each."""
