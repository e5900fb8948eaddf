"""The console. Nothing in it is public: programs use `processing` and `station`."""

__all__: list[str] = []
