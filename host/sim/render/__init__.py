"""The compiled renderer: textured rectangles seen through a cheap camera."""
