"""Camera geometry, vignetting, the scanning grid, exposure and colour classes."""
