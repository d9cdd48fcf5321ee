"""The one exception that blames the input."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause."""


def flag(option: str) -> str:
    """How a message names an option, such as --sos-degree for sos_degree."""
    return f"--{option.replace('_', '-')}"
