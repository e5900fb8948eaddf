"""Where the satellite is, where the antenna points, and when the Sun gets in the way."""
