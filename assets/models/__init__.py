"""Each method's models, and the choice among them."""
