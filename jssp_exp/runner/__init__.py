"""Plans jobs (`plan`), and does and stores their runs (`execute`)."""
