"""Files in and files out for Cinderfall. Knows no risk model.

This package is internal: programs should use ``cinderfall``.
"""
