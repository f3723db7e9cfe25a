"""One module a command.

A module's docstring is its help. It has ``run(arguments) -> ExitCode`` and, if it takes any,
``add_arguments(parser)``.
"""

from importlib import import_module

# In the order of the help.
_NAMES = (
    "solve",
    "evaluate",
    "analyze",
    "simulate",
    "replan",
    "convert",
    "history",
    "erp",
    "example",
    "serve",
    "worker",
    "keys",
    "migrate",
    "prepare",
)
COMMANDS = {name: import_module(f"{__name__}.{name}") for name in _NAMES}
