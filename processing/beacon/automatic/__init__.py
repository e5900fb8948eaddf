"""The automatic reference: events and the clear-sky level, with nothing typed in."""
