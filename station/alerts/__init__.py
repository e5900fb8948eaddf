"""Word of a fault, sent from the recorder by webhook and e-mail."""

__all__: list[str] = []
