"""--lang on every command, and the help and usage errors of the command-line library in that language."""

import functools
import inspect
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

from cinderfall.cli.terminal import terminal
from cinderfall_layers.errors import InputError
from cinderfall_layers.language.text import Text, sentences

Lang = Annotated[
    str | None, typer.Option("--lang", metavar="en|ko", help="The language of the terminal and the results.")
]
_LIBRARY_WORDS = (
    Text("Usage:"),
    Text("Options:"),
    Text("Arguments:"),
    Text("Commands:"),
    Text("Show this message and exit."),
    Text("[default:"),
    Text("[required]"),
)


def asked_language(arguments: Sequence[str]) -> str | None:
    """Looked for before the arguments are parsed, since help and usage errors need it."""
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--") else [word])]
    given = [value for flag, value in itertools.pairwise(words) if flag == "--lang"]
    return given[-1].strip().lower() if given else None


def with_lang(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take --lang, which ``main`` has acted on already."""

    @functools.wraps(command)
    def wrapper(lang: str | None, **options: Any) -> None:
        command(**options)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [own.replace(kind=keyword) for own in inspect.signature(command).parameters.values()]
    return signed(wrapper, [*parameters, inspect.Parameter("lang", keyword, default=None, annotation=Lang)])


def signed(wrapper: Callable[..., None], parameters: list[inspect.Parameter]) -> Callable[..., None]:
    """The wrapper, with the parameters that the library is to see."""
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def help_holders(command: Any) -> Iterator[Any]:
    """The command, its parameters and those of its subcommands, where they have help."""
    yield from (holder for holder in (command, *command.params) if getattr(holder, "help", None))
    for inner in getattr(command, "commands", {}).values():
        yield from help_holders(inner)


def _translated_help(command: Any, plain_help: Callable[[Any], str], context: Any) -> str:
    lang = terminal.words.lang
    for holder in help_holders(command):
        holder.help = Text(holder.help).say(lang)
        holder.short_help = holder.help.partition("\n")[0]
    shown = plain_help(context)
    for text in _LIBRARY_WORDS:
        shown = shown.replace(text, text.say(lang))
    return shown


def translate_help(command: Any) -> None:
    """Only help that is shown is translated, so that an English run never reads the catalogue."""
    command.get_help = functools.partial(_translated_help, command, command.get_help)
    for inner in getattr(command, "commands", {}).values():
        translate_help(inner)


def usage_error(message: str, command: str) -> InputError:
    """The library's complaint in our own words. Its wording is matched, since its classes differ by version."""
    name = found[0] if (found := re.search(r"--?[\w-]+|(?<=['(])[^')]+", message)) else ""
    if message.startswith("No such option"):
        cause = Text("There is no option {name}.", name=name)
        if others := ", ".join(re.findall(r"--[\w-]+", message)[1:]):
            cause = sentences(cause, Text("Similar ones: {others}.", others=others))
    elif message.startswith("No such command"):
        cause = Text("There is no command {name!r}.", name=name)
    elif message.startswith("Missing command"):
        cause = Text("No command was given.")
    elif message.startswith("Missing") or "requires an argument" in message:
        cause = Text("A value for {name} is missing.", name=name)
    elif message.startswith("Invalid value"):
        cause = Text("The value for {name} is not allowed.", name=name)
    elif "unexpected extra" in message:
        cause = Text("{name!r} is one argument too many; quote a path with spaces.", name=name)
    else:
        cause = Text("The command is not understood: {message}", message=message)
    return InputError(cause, Text("See what is allowed with: {command} --help", command=command))
