"""One module a command.

A module's docstring is its help. It has ``run(arguments) -> ExitCode`` and, if it takes any,
``add_arguments(parser)``.
"""

from types import ModuleType

from app.cli.commands import (
    analyze,
    convert,
    erp,
    evaluate,
    example,
    history,
    keys,
    migrate,
    prepare,
    replan,
    serve,
    simulate,
    solve,
    worker,
)

COMMANDS: dict[str, ModuleType] = {
    "solve": solve,
    "evaluate": evaluate,
    "analyze": analyze,
    "simulate": simulate,
    "replan": replan,
    "convert": convert,
    "history": history,
    "erp": erp,
    "example": example,
    "serve": serve,
    "worker": worker,
    "keys": keys,
    "migrate": migrate,
    "prepare": prepare,
}
