"""Directions and the beam: numpy alone, so that the recorder and its simulator can use them."""

__all__: list[str] = []
