"""What ITU-R P.311 asks of an experiment, from a folder of results."""
