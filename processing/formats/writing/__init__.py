"""The only code that replaces, moves or removes files, apart from the recorder's own logs.

`atomic` writes one file whole. `ownership` says what may be replaced, and moves anything else
aside. `lock` lets one run at a time write a folder, and `stage` puts a run's files there.
"""

__all__: list[str] = []
