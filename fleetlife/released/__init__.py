"""Names of earlier releases, kept working for programs written against them. New code does not import these."""
