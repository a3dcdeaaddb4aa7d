"""Parse the command line. Each command is a module with `add_arguments` and `execute`."""

import argparse
import io
import os
import sys
from importlib import import_module

from erpflow import __version__
from erpflow.errors import UserError
from erpflow.workflow.launching import set_default_variables

COMMANDS = {
    "import": "importing",
    "init": "init",
    "check": "check",
    "run": "run",
    "clean": "clean",
    "power": "power",
    "decoder": "decoder",
    "archive": "archive",
    "verify": "verify",
}


def main(arguments: list[str] | None = None) -> int:
    _open_closed_streams()
    set_default_variables()
    arguments = sys.argv[1:] if arguments is None else arguments
    for_erpflow = arguments[: arguments.index("--")] if "--" in arguments else arguments
    parser = argparse.ArgumentParser("erpflow", description="From BIDS EEG recordings to ERPs.")
    parser.add_argument("--version", action="version", version=f"erpflow {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module_name in COMMANDS.items():
        module = import_module(f"erpflow.cli.{module_name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute, passed_on=arguments[len(for_erpflow) + 1 :])
    options = parser.parse_args(for_erpflow)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal without Unicode
    try:
        return options.execute(options)
    except UserError as error:
        print(error.for_terminal(), file=sys.stderr)
    except OSError as error:
        print(f"erpflow: {error}. Check the path, its permissions and the disk.", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def _open_closed_streams() -> None:
    """As with `2>&-`. The next file to be opened would otherwise take the stream's number."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or os.fdopen(1, "w")
    sys.stderr = sys.stderr or os.fdopen(2, "w")
