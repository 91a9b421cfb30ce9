"""The entry point: the subcommands, and how errors become one line and an exit status."""

import io
import os
import sys
from importlib import metadata
from typing import Annotated

import typer

from ..tools.errors import CheckError, InputError
from . import check, compare, convert, generate, listing, reproduce, solve, train, warm_up
from .terminal import printed_notes, printed_warnings, say

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command("list")(listing.listing)
for command in (
    generate.generate,
    convert.convert,
    solve.solve,
    check.check,
    train.train,
    compare.compare,
    reproduce.reproduce,
    warm_up.warm_up,
):
    app.command(cls=compare.CompareCommand if command is compare.compare else None)(command)


@app.callback(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
def options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
    modules: Annotated[
        list[str] | None,
        typer.Option("--import", metavar="MODULE", help="First import a module that registers a problem of your own."),
    ] = None,
) -> None:
    """Learning agents, metaheuristics and exact solvers for production scheduling."""
    if version or context.invoked_subcommand is None:
        print(f"shopgym {metadata.version('shopgym')}" if version else context.get_help())
        raise typer.Exit
    for module in modules or []:
        from ..tools.importing import import_module

        import_module(module)


def run(arguments: list[str]) -> int:
    """0 on success, 1 for a failed check or no feasible solution, 2 for bad input, 130 after Ctrl-C."""
    try:
        with printed_notes(), printed_warnings():
            return app(arguments, prog_name="shopgym", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:  # as in `shopgym list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except CheckError as error:
        return _fail(str(error), 1)
    except InputError as error:
        return _fail(str(error), 2)
    except MemoryError:
        return _fail("there is not enough memory for an instance, population or batch of this size", 2)
    except OSError as error:  # such as a full disk
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)
    except Exception as error:
        if hasattr(error, "format_message"):  # a usage error; its class depends on typer's version
            return _fail(error.format_message(), 2)
        raise


def _fail(message: str, status: int) -> int:
    say("error: " + " ".join(message.splitlines()))
    return status


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show is no reason to fail
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
