"""Methods for parts with health readings of their own."""
