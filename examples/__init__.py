"""Public data turned into fleet folders."""
