"""Widgets whose behaviour is a script in the browser, for what cannot wait for the kernel."""

from importlib.resources import files


def read(package: str, name: str) -> str:
    """The script `name`, after the functions that all scripts share."""
    paths = files(__package__).joinpath("shared.js"), files(package).joinpath(name)
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)
