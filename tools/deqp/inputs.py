"""Case names, patterns, and the text files that hold them."""

import re
from collections.abc import Iterator
from pathlib import Path

PACKAGE = "dEQP-VK."


class InputError(Exception):
    """A fault in what the user gave. Its message is all that they need to see."""


def full_name(name: str) -> str:
    return PACKAGE + name.removeprefix(PACKAGE)


def group_of(name: str) -> str:
    return name.split(".", 2)[1]


def compile_pattern(pattern: str) -> re.Pattern[str]:
    """As in deqp-vk, * stands for any text, dots included. A pattern also matches all that lies below it."""
    return re.compile(".*".join(map(re.escape, full_name(pattern).split("*"))) + r"(\.|$)")


def lines_of(path: Path) -> Iterator[tuple[str, str]]:
    """Each line that is neither blank nor a comment, after its place for messages."""
    try:
        text = path.read_text(encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not a text file") from error
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip() and not line.startswith("#"):
            yield f"{path}:{number}", line
