"""The wording and the drawing of every subject: its figures, its page, and the report."""
