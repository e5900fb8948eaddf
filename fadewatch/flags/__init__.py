"""The flags of the command line. They lie under the commands, since release 0.2 stored them."""
