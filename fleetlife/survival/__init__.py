"""Life laws, hazard zones and Acuña's risk of first occurrence."""
