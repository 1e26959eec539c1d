"""The Python API, and the worker processes behind it and the command line."""
