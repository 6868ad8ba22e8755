"""Cross builds, the OPEN-R link, MIPS emulation and the cost model."""
