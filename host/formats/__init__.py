"""Readers and writers of formats that other programs and people make."""
