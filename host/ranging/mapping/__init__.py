"""Mapping by consistent alignment of all scans, after Lu and Milios."""
