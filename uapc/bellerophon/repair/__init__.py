"""Getting a proof from a script that does not run as written."""
