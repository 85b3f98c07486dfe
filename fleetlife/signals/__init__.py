"""One flight's reduction: moments, extremes, fatigue, exceedances, altitude profiles, units and expressions."""
