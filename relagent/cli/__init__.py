"""The command line: the only code that prints or exits.

To add a subcommand, write a module that exposes `command` and give it a row in `COMMANDS`. The command
raises `InputError` for what it cannot use and calls `sys.exit(1)` when its answer is no. `--debug`, Ctrl-C
and the other exit codes are handled here.
"""

from __future__ import annotations

import gc
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from relagent.cli.streams import guard_streams

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# The summaries are kept here so that `--help` needs to import none of the modules.
COMMANDS = {
    "check": ("check", "Read and lint a domain with its problems, traces and agents."),
    "validate": ("validate", "Replay plans and explain why one fails."),
    "repair": ("repair", "Repair a domain's actions and rules from plans."),
    "diff": ("diff", "Find a short plan that one domain accepts and another refuses."),
    "learn-derived": ("learn_derived", "Learn or repair derived rules from plans."),
    "evaluate": ("evaluate", "Cross-validate repair and the learners of derived rules."),
    "mutate": ("mutate", "Seed faults in rules or actions, and count those that plans catch."),
    "solve": ("solve", "Solve problems from skills and search, and learn skills."),
    "imitate": ("imitate", "Learn a policy from a teacher's plans, traces or play."),
    "rrl": ("rrl", "Learn an agent by reinforcement, with first-order trees."),
    "learn-goals": ("learn_goals", "Learn a goal hierarchy from annotated traces."),
    "sim": ("sim", "List, run or record the simulators."),
    "experiment": ("experiment", "Run a sweep of learners, tasks and seeds, to tables and plots."),
    "run": ("run", "Execute an agent, with no search."),
    "export": ("export", "Write an agent as text, Prolog, DOT, PDDL or HDDL."),
    "examples": ("examples", "List or copy the bundled examples."),
}

EXIT_UNUSABLE = 2
EXIT_INTERRUPTED = 130

DEBUG_KEY = "relagent.debug"


def _remember_debug(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.meta[DEBUG_KEY] = True


_DEBUG_OPTION = click.Option(
    ["--debug"],
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_remember_debug,
    help="Show the traceback of an error.",
)


def _accept_debug(command: click.Command) -> None:
    if _DEBUG_OPTION not in command.params:
        command.params.append(_DEBUG_OPTION)
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            _accept_debug(subcommand)


class _Commands(click.Group):
    """Imports a subcommand when it is called, and turns whatever it raises into a message and a code."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        """A failure of standard output is reported last, so that the command's files are still written."""
        outlet = guard_streams()
        # A large task makes millions of facts, which form no cycles for the collector to find.
        gc.set_threshold(100_000, 20, 20)
        try:
            return super().main(*args, **kwargs)
        except SystemExit as ending:
            sys.stdout.flush()
            if not (outlet and outlet.loss):
                raise
            click.echo(f"error: cannot write to standard output: {outlet.loss}", err=True)
            sys.exit(EXIT_INTERRUPTED if ending.code == EXIT_INTERRUPTED else EXIT_UNUSABLE)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{COMMANDS[cmd_name][0]}").command
        command.short_help = COMMANDS[cmd_name][1]
        _accept_debug(command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            from relagent.errors import suggestion

            ctx.fail(f"no such command '{args[0]}'{suggestion(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        from click.shell_completion import CompletionItem

        # A group would import every command to ask for its summary, at each press of Tab.
        names = [name for name in COMMANDS if name.startswith(incomplete)]
        flags = click.Command.shell_complete(self, ctx, incomplete)
        return [*(CompletionItem(name, help=COMMANDS[name][1]) for name in names), *flags]

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise  # click reports these itself, the last in silence
        except (Exception, KeyboardInterrupt) as error:
            from relagent.cli.messages import report_failure

            report_failure(error, with_traceback=ctx.meta.get(DEBUG_KEY, False))
            interrupted = isinstance(error, KeyboardInterrupt | click.Abort)
            ctx.exit(EXIT_INTERRUPTED if interrupted else EXIT_UNUSABLE)


@click.group(
    "relagent",
    cls=_Commands,
    params=[_DEBUG_OPTION],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="relagent", message="%(package)s %(version)s")
def main() -> None:
    """Learn readable first-order rules from PDDL domains and their plans.

    Exit codes: 0 yes, 1 no, 2 the call or an input cannot be used, 130 interrupted.

    \b
    Example:
      relagent examples copy power-grid demo
      cd demo && relagent learn-derived domain.pddl plans/

    \b
    Completion:
      bash  eval "$(_RELAGENT_COMPLETE=bash_source relagent)"
      zsh   eval "$(_RELAGENT_COMPLETE=zsh_source relagent)"
      fish  _RELAGENT_COMPLETE=fish_source relagent | source
    """
