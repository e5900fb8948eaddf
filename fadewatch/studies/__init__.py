"""Studies as they lie in folders, for the commands, the console and Python alike."""
