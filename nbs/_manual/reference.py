"""Write the entries of nbs/reference/ from the code. This is part of `make manual`.

A Markdown cell that begins `<!-- generated: NAME ... -->` is rewritten with the entries of those names. The
code cell after it is their example, and is written by hand.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Any

import nbformat
from typer.main import get_command

import otapi_nb as ot
from otapi_nb.interface.cli import _COMMANDS, _application

FOLDER = Path(__file__).resolve().parents[1] / "reference"
MARKER = re.compile(r"<!-- generated: (.*?) -->")
PROPERTY = property, cached_property


def members(name: str, value: Any) -> Iterator[str]:
    """`name` and its public methods and properties, less those that a public or built-in base explains."""
    yield name
    if inspect.ismodule(value):
        yield from (f"{name}.{member}" for member in value.__all__)
    elif inspect.isclass(value):
        bases = [b for b in value.__mro__[1:] if b.__name__ in ot.__all__ or b.__module__ == "builtins"]
        for member, code in inspect.getmembers(value):
            is_own = member[0] != "_" and not any(hasattr(base, member) for base in bases)
            if is_own and (inspect.isroutine(code) or isinstance(code, PROPERTY)):
                yield f"{name}.{member}"


def public_names() -> list[str]:
    """Everything that `ot.` offers."""
    return [member for name in ot.__all__ for member in members(name, getattr(ot, name))]


def _signature(name: str, value: Any) -> str:
    """The call with its defaults. The docstring says what each argument takes, so types are left out."""
    words, previous = [], None
    for parameter in inspect.signature(value).parameters.values():
        if parameter.name[0] == "_" and parameter.default is parameter.empty:
            return f"{name}(...)"  # not meant to be called
        if parameter.kind is parameter.KEYWORD_ONLY and parameter.kind != previous:
            words.append("*")
        word, previous = str(parameter.replace(annotation=parameter.empty)), parameter.kind
        if word != "self" and word[0] != "_":
            words.append(word if len(word) < 60 else f"{parameter.name}=...")
    lines = [f"{name}("]
    for word in words:
        lines += [" " * 4] * (len(lines[-1]) + len(word) > 86)
        lines[-1] += f"{word}, "
    return "\n".join(line.rstrip() for line in lines).removesuffix(",") + ")"


def _markdown(docstring: str) -> str:
    """A docstring with its sections, such as `Args:`, as lists, and its example as code."""

    def fenced(section: re.Match[str]) -> str:
        return f"**Example**\n\n```python{textwrap.dedent(section[1])}\n```"

    def listed(section: re.Match[str]) -> str:
        items = re.sub(r"\n {8}", " ", section[2])
        heading = {"Args": "Arguments"}.get(section[1], section[1])
        return f"**{heading}**\n" + re.sub(r"\n {4}([\w, *]+):", r"\n- `\1`:", items)

    docstring = re.sub(r"^Example:((?:\n {4}.*)+)", fenced, docstring, flags=re.MULTILINE)
    return re.sub(r"^(Args|Attributes):((?:\n {4}.*)+)", listed, docstring, flags=re.MULTILINE)


def _source(value: Any) -> str:
    """A link to the notebook that defines `value`."""
    module = value.__name__ if inspect.ismodule(value) else value.__module__
    path = module.removeprefix("otapi_nb.").replace(".", "/")
    return f"Source: [{path}](../{path}.ipynb)"


def python_entry(name: str) -> str:
    """The entry of `ot.NAME`."""
    value, parts = attrgetter(name)(ot), [f"### {name}"]
    if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
        needs_instance = inspect.isfunction(value) and name[0].isupper()
        parts.append(f"```python\n{_signature(name if needs_instance else f'ot.{name}', value)}\n```")
    parts += [_markdown(inspect.getdoc(value) or ""), "" if "." in name else _source(value)]
    return "\n\n".join(filter(None, parts))


def commands() -> dict[str, Any]:
    """The commands of `otapi`, by name."""
    program: Any = get_command(_application(_COMMANDS))
    return dict(program.commands)


def _option_row(option: Any) -> str:
    is_flag = option.param_type_name == "option"
    names = ", ".join(option.opts + option.secondary_opts) if is_flag else ""
    takes = "" if getattr(option, "is_flag", False) else option.metavar or option.name.upper()
    default = "" if option.default is None or option.default is False else f" Default: `{option.default}`."
    about = " ".join((option.help or "").split()) + (" Required." if option.required else default)
    cells = f"`{f'{names} {takes}'.strip()}`", about
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _option_rows(name: str) -> list[str]:
    return [_option_row(option) for option in commands()[name].params if not getattr(option, "hidden", False)]


def command_entry(name: str) -> str:
    """The entry of `otapi NAME`. The many options for reading tables are listed once, under `inspect`."""
    about, rows = inspect.cleandoc(commands()[name].help).replace("\b\n", ""), _option_rows(name)
    shared = {row for row in _option_rows("inspect") if "--json" not in row}
    if name != "inspect" and shared <= set(rows):
        about += (
            "\n\nIt takes the options of [`otapi inspect`](#otapi-inspect) for reading tables, and these."
        )
        rows = [row for row in rows if row not in shared]
    return "\n".join([f"## otapi {name}", "", about, "", "| Option | Meaning |", "|---|---|", *rows])


PAGES: dict[str, tuple[Callable[[], Any], Callable[[str], str]]] = {
    "api": (public_names, python_entry),
    "commands": (commands, command_entry),
}


def examples(notebook: Any) -> dict[str, str]:
    """For each name that has an entry, the code between that entry and the next."""
    found: dict[str, str] = {}
    names: list[str] = []
    for cell in notebook.cells:
        if marker := MARKER.match(cell.source):
            names = marker[1].split()
        for name in names:
            found[name] = found.get(name, "") + f"{cell.source}\n" * (cell.cell_type == "code")
    return found


def refreshed(page: str, notebook: Any) -> Any:
    """A copy of the notebook with its entries written anew, and at its end those that it lacked."""
    wanted, entry = PAGES[page]
    notebook, listed = nbformat.from_dict(notebook), examples(notebook)
    for name in wanted():
        if name not in listed:
            notebook.cells.append(nbformat.v4.new_markdown_cell(f"<!-- generated: {name} -->"))
    for cell in notebook.cells:
        if marker := MARKER.match(cell.source):
            cell.source = "\n\n".join([marker[0], *map(entry, marker[1].split())])
    return notebook


def without_example(notebook: Any) -> list[str]:
    """The names whose example does not use them."""
    used = examples(notebook).items()
    return [name for name, code in used if not re.search(rf"\b{name.split('.')[-1]}\b", code)]


def main() -> None:
    """Rewrite each page, and say where an example is wanted."""
    for page in PAGES:
        path = FOLDER / f"{page}.ipynb"
        notebook = refreshed(page, nbformat.read(path, 4))
        nbformat.write(notebook, path)
        for name in without_example(notebook):
            print(f"{path.name}: write an example of {name} below its entry")


if __name__ == "__main__":
    main()
