"""The program: gathers the commands, gives each the common flags, and turns errors into words."""

import importlib.metadata
import inspect
import io
import json
import logging
import os
import re
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Annotated, Any

import typer
import typer.core

from execvote._cli.listing import list_
from execvote._cli.reply import Reply
from execvote._cli.run import run
from execvote._cli.terminal import Terminal
from execvote._input.errors import ExecvoteError, InputError, NotApplicable, OutOfTime, PluginError
from execvote._input.names import printable
from execvote._plugins.installed import Installed
from execvote._plugins.registry import Registry

_HELP = """Elect a government, and test the rules that do.

Example: execvote count ballots.csv"""

_Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Load a loose plugin file. Repeatable."),
]
_Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
_Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of a failure.")]
_COMMON = {
    "context_": (None, typer.Context),
    "json_": (False, _Json),
    "plugin": (None, _Plugins),
    "debug": (False, _Debug),
}


def main(arguments: Sequence[str] | None = None) -> None:
    """The `execvote` command."""
    _start("execvote", sys.argv[1:] if arguments is None else arguments)


def exec_run(arguments: Sequence[str] | None = None) -> None:
    """The `exec-run` command."""
    _start("exec-run", sys.argv[1:] if arguments is None else arguments)


def _start(program: str, arguments: Sequence[str]) -> None:
    sys.stdout = sys.stdout or io.StringIO()  # it is None if it was closed
    native = sys.stdout.encoding
    for stream in (s for s in (sys.stdout, sys.stderr) if isinstance(s, io.TextIOWrapper)):
        # A file can hold every name, though Windows would write it in a code page.
        is_file = not stream.isatty() and stream.encoding != "ascii"
        stream.reconfigure(encoding="utf-8" if is_file else None, errors="backslashreplace")
    debug = "--debug" in arguments
    logging.getLogger("execvote").handlers = [_Warnings()]
    try:
        # Plugin files are loaded before the arguments are parsed, since they may add commands.
        with _output_aside():
            registry = Registry(_plugin_files(arguments))
        for problem in registry.problems:
            _report("warning", (str(problem), problem.trace), debug)
        app = _application(program, registry, arguments, debug)
        app(list(arguments), prog_name=program, obj=native)
    except ExecvoteError as error:
        _report("error", error, debug)
        sys.exit(2 if isinstance(error, InputError | NotApplicable | OutOfTime) else 1)
    except KeyboardInterrupt:
        sys.exit(130)


class _Warnings(logging.Handler):
    """Shows what a plugin logs while it works, since only commands and reports print."""

    def emit(self, record: logging.LogRecord) -> None:
        _report(record.levelname.lower(), record.getMessage(), debug=False)


class _Command(typer.core.TyperCommand):
    """Warns of a flag that is given twice, where only its last value counts."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for flag, times in Counter[Any](given).items():
            if times > 1 and not flag.multiple and (flag.secondary_opts or not flag.is_flag):
                warning = f"{flag.opts[0]} is given {times} times. Only the last counts."
                _report("warning", warning, debug=False)
        return super().parse_args(ctx, args)


def _plugin_files(arguments: Sequence[str]) -> Iterator[str]:
    for previous, argument in zip(["", *arguments], arguments, strict=False):
        if previous == "--plugin":
            yield argument
        elif argument.startswith("--plugin="):
            yield argument.removeprefix("--plugin=")


def _application(
    program: str, registry: Registry, arguments: Sequence[str], debug: bool
) -> typer.Typer:
    app = typer.Typer(
        help=_HELP,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    commands = {"run": Installed("commands", "run", run, "execvote")}
    if program == "execvote":
        commands["list"] = Installed("commands", "list", list_, "execvote")
        commands |= {n: c for n, c in registry.plugins("commands").items() if n not in commands}
        app.callback()(_before_command)
        if arguments and arguments[0] in commands:  # preparing the others would only take time
            commands = {arguments[0]: commands[arguments[0]]}
    for name, command in commands.items():
        try:
            callback = command.guard(_callback, command, registry)
            if command.package != "execvote":  # Typer reads all commands at once, and fails whole
                trial = typer.Typer()
                trial.command()(callback)
                command.guard(typer.main.get_command, trial)
            summary = command.doc.partition("\n\n")[0]
            app.command(name, help=command.doc, short_help=summary, cls=_Command)(callback)
        except ExecvoteError as error:
            _report("warning", error, debug)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print("execvote", importlib.metadata.version("execvote"))
        raise typer.Exit


def _before_command(
    plugin: _Plugins = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Lets --plugin stand before the command too. `_start` has loaded its files by now."""


def _callback(command: Installed, registry: Registry) -> Callable[..., None]:
    """`command` as Typer needs it: without its first parameter, and with the common flags."""

    def callback(
        context_: typer.Context, json_: bool, plugin: object, debug: bool, **values: Any
    ) -> None:
        with _output_aside():
            reply = command.guard(_do, lambda: command.factory(registry, **values))
        if not isinstance(reply, Reply):
            raise command.failure("returned no Reply.")
        for warning in reply.warnings:
            _report("warning", warning, debug)
        command.guard(_print, reply, json_, context_.obj)
        for error in reply.errors:
            _report("error", error, debug)
        raise typer.Exit(1 if reply.errors else 0)

    own = list(inspect.signature(command.factory, eval_str=True).parameters.values())[1:]
    common = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        for name, (default, kind) in _COMMON.items()
    ]
    callback.__signature__ = inspect.Signature(own + common)  # type: ignore[attr-defined]
    callback.__annotations__ = {parameter.name: parameter.annotation for parameter in own + common}
    return callback


def _do(command: Callable[[], Any]) -> Any:
    try:
        return command()
    except OSError as error:
        if error.filename is None:
            raise
        raise InputError(f"{error.filename}: {error.strerror}. Check the path.") from error


def _print(reply: Reply, json_: bool, encoding: str | None) -> None:
    try:
        if json_:
            print(_json_text(reply.data(), encoding))
        else:
            reply.show(Terminal(sys.stdout, encoding))
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would try to flush it again
        if not isinstance(error, BrokenPipeError):  # a reader such as `head` has had enough
            raise InputError(f"output: {error.strerror}.") from error


def _json_text(data: object, encoding: str | None) -> str:
    """Names stay readable, unless the terminal could not show them or would obey them."""
    text = json.dumps(data, ensure_ascii=False, indent=2)
    if (encoding or "").lower() == "utf-8" and text.replace("\n", "").isprintable():
        return text
    return json.dumps(data, indent=2)


@contextmanager
def _output_aside() -> Iterator[None]:
    """Send whatever plugins and their workers print to standard error, away from the result."""
    kept = None
    with suppress(OSError, ValueError):
        if sys.stdout.fileno() == 1:
            kept = os.dup(1)
            os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        if kept is not None:
            sys.stdout.flush()
            os.dup2(kept, 1)
            os.close(kept)


def _report(level: str, trouble: str | Exception | tuple[str, str], debug: bool) -> None:
    message, trace = trouble if isinstance(trouble, tuple) else (str(trouble), "")
    if isinstance(trouble, Exception) and (debug or isinstance(trouble, PluginError)):
        cause = trouble.__cause__ or (trouble if debug or hasattr(trouble, "__notes__") else None)
        trace = "".join(traceback.format_exception(cause)) if cause else ""
    if debug:
        for line in trace.splitlines():
            print(printable(line), file=sys.stderr)
    hint = " (--debug shows where)" if trace and not debug else ""
    # A message may list its causes, and have the flags for each on lines of their own.
    text = "\n".join(map(printable, re.split(r"\n(?=- |  Give |  or )", message)))
    print(f"{level}: {text}{hint}", file=sys.stderr)
