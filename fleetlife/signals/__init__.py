"""One flight's reduction: moments, altitude profiles and expressions over signals."""
