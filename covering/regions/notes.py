"""Tell the user of a reading that may not be the one that was meant."""

import warnings


def note(text: str) -> None:
    warnings.warn(text, stacklevel=3)
