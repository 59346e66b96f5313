"""`multivaw forecast`: from files to files."""
