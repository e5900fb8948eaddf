"""The store, which keeps the result of each step of the work under the hash of its arguments."""
