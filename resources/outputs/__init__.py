"""What is published: the warehouse, exports and the report."""
