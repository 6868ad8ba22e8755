"""Self-localization for the Sony Aibo ERS-7 and robots as small."""
