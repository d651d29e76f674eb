"""The `powerlp` command."""

from powerlp._cli.command import main

__all__ = ["main"]
