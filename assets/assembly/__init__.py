"""From the inbox's rows to flights, lives and the faults in the records."""
