"""What the methods that follow a part's own readings share."""
