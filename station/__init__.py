"""The running station: its profile, the B150, the recorder and the simulator. No Qt."""
