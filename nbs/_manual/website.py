"""Build the site from the notebooks' stored outputs, and check its links. This is `make docs`.

Pages are copied to build/docs in the repository's own layout, so that their links keep working, and Quarto
renders them to build/site. Name some pages or folders to render only those.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Collection, Iterator
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import unquote, urlsplit

HERE = Path(__file__).resolve().parent
NBS, TOP = HERE.parent, HERE.parents[1]
STAGE, SITE = TOP / "build/docs", TOP / "build/site"
RENAMED = {TOP / "README.md": "index.md", TOP / "LICENSE": "LICENSE.txt"}
LINK = re.compile(r"(?<=\]\()(?!https?:)[\w./-]+(?=[)#])")
# The notebooks that implement the paper, in its order, and the folders of all the others.
PAPER = [
    "paper.ipynb",
    "response.ipynb",
    "simulation.ipynb",
    "estimators/netest.ipynb",
    "estimators/tarnet.ipynb",
    "estimators/tuning.ipynb",
    "allocators/searches/greedy.ipynb",
    "allocators/searches/genetic.ipynb",
    "allocators/searches/baselines.ipynb",
    "evaluation/metrics.ipynb",
    "experiments/reproduce.ipynb",
    "experiments/studies/setup.ipynb",
    "experiments/studies/comparisons.ipynb",
    "experiments/studies/scale.ipynb",
    "experiments/studies/estimator.ipynb",
    "experiments/public_data/datasets.ipynb",
]
PARTS = {
    "files": "Reading files",
    "data": "From tables to a network",
    "estimators": "More on estimation",
    "allocators": "More on allocation",
    "evaluation": "Checks and designs",
    "interface": "Plots, reports and commands",
    "experiments": "Benchmarks",
}
SECTIONS = PARTS | {"auto": "Inside AutoEstimator", "benchmarks": "Results"}
IMPORT = re.compile(r"(from|import) |%matplotlib|\)|    \w+,$|$")


@cache
def pages() -> list[Path]:
    """Every notebook and Markdown page."""
    notebooks = [path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts]
    return sorted([TOP / "README.md", TOP / ".github/CONTRIBUTING.md", *TOP.glob("data/**/*.md"), *notebooks])


def cells_of(page: Path) -> list[dict[str, Any]]:
    """A page's cells, each with its source as one string. A Markdown file is one cell."""
    text = page.read_text(encoding="utf-8")
    cells = (
        json.loads(text)["cells"] if page.suffix == ".ipynb" else [{"cell_type": "markdown", "source": text}]
    )
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


def links(page: Path) -> set[Path]:
    """The files and folders that a page's prose links to."""
    prose = "\n".join(cell["source"] for cell in cells_of(page) if cell["cell_type"] == "markdown")
    return {(page.parent / target).resolve() for target in LINK.findall(prose)}


# The navigation


def _imported(notebook: Path) -> Iterator[Path]:
    """The notebooks that this one's exported cells import from."""
    for cell in cells_of(notebook):
        if cell["source"].startswith("#| export"):
            for node in ast.parse(cell["source"]).body:
                if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("otapi_nb."):
                    module = NBS.joinpath(*(node.module or "").split(".")[1:])
                    paths = [module, *(module / alias.name for alias in node.names)]
                    yield from filter(Path.exists, (path.with_suffix(".ipynb") for path in paths))


@cache
def height(path: Path) -> float:
    """The longest chain of imports below a notebook; for a folder, its notebooks' median."""
    if path.is_dir():
        return median([height(page) for page in pages() if page.is_relative_to(path)])
    return max((1 + height(other) for other in _imported(path) if other != path), default=0)


def _reading_order(path: Path) -> tuple[float, str]:
    return height(path), re.sub(r"\d+", lambda number: number[0].zfill(3), path.name)


def _entry(path: Path, skip: Collection[Path]) -> Any:
    """The sidebar's entry for a notebook, or its section for a folder."""
    if not path.is_dir():
        return staged(path)
    title = SECTIONS.get(path.name, path.name.replace("_", " ").capitalize())
    entries = contents(path, skip)
    return entries[0] if len(entries) == 1 else {"section": title, "contents": entries}


def contents(folder: Path, skip: Collection[Path] = ()) -> list[Any]:
    """The sidebar's entries for a folder: each notebook after those it builds on, or else by name."""
    shown = [page for page in pages() if page.is_relative_to(folder) and page not in skip]
    inside = {folder / page.relative_to(folder).parts[0] for page in shown}
    return [_entry(path, skip) for path in sorted(inside - set(skip), key=_reading_order)]


def sidebar() -> list[Any]:
    """The paper and the course, then the reference, then the rest of the source. The tests are left out."""
    paper, parts = [NBS / name for name in PAPER], [NBS / name for name in PARTS]
    manual = [NBS / name for name in ("index.ipynb", "tutorials", "reference", "tests")]
    rest = [_entry(part, skip=paper) for part in parts]
    rest.append({"section": "Shared parts", "contents": contents(NBS, skip=manual + paper + parts)})
    return [
        {"text": "Overview", "href": "index.md"},
        "nbs/index.ipynb",
        {"section": "The paper", "contents": [_entry(path, skip=()) for path in paper]},
        {"section": "The course", "contents": contents(NBS / "tutorials")},
        {"section": "Reference", "contents": [*contents(NBS / "reference"), "data/README.md"]},
        {"section": "Beyond the paper", "contents": rest},
        staged(TOP / ".github/CONTRIBUTING.md"),
    ]


# The pages


def staged(path: Path) -> str:
    """A file's place in the site. Quarto skips names that begin with a dot or an underscore."""
    return RENAMED.get(path) or "/".join(part.lstrip("._") for part in path.relative_to(TOP).parts)


def _stand_in(target: Path) -> Path:
    """A site has no folders: a link to one leads to its first page, or to the README that describes it."""
    if not target.is_dir():
        return target
    inside = [page for page in pages() if page.parent == target]
    return min(inside, key=_reading_order) if inside and target.is_relative_to(NBS) else _described(target)


def _described(folder: Path) -> Path:
    return next(path / "README.md" for path in (folder, *folder.parents) if (path / "README.md").exists())


def _prose(text: str, page: Path) -> str:
    def moved(link: re.Match[str]) -> str:
        target = staged(_stand_in((page.parent / link[0]).resolve()))
        return Path(os.path.relpath(target, Path(staged(page)).parent)).as_posix()

    # Jupyter keeps the capitals in a heading's anchor, and Quarto does not.
    return re.sub(
        r"(\]\([\w./-]*)(#[\w.-]+\))", lambda link: link[1] + link[2].lower(), LINK.sub(moved, text)
    )


def _code(cell: dict[str, Any], is_source: bool) -> dict[str, Any]:
    """Turn nbdev's directives into Quarto's: exported cells are marked, and the source's imports folded."""
    code, is_exported = re.sub(r"\A(#\|.*\n?)+", "", cell["source"]), cell["source"].startswith("#| export")
    options = "#| classes: exported\n" * is_exported
    if is_source and all(map(IMPORT.match, code.splitlines())):
        options += f"#| code-fold: true\n#| code-summary: Imports{' for the examples' * (not is_exported)}\n"
    for data in (output.get("data", {}) for output in cell["outputs"]):
        data.pop("application/vnd.jupyter.widget-view+json", None)
        if "text/html" in data:  # for which Quarto would load jQuery and RequireJS from another site
            data["text/markdown"] = ["```{=html}\n", *data.pop("text/html"), "\n```"]
    return cell | {"source": code and options + code}


def page_text(page: Path) -> str:
    """A page as Quarto should read it. Its first heading becomes its title."""
    is_source = any(cell["source"].startswith("#| default_exp") for cell in cells_of(page))
    cells = [
        _code(cell, is_source)
        if cell["cell_type"] == "code"
        else cell | {"source": _prose(cell["source"], page)}
        for cell in cells_of(page)
    ]
    heading, _, rest = cells[0]["source"].partition("\n")
    unsearched = "search: false\n" if page.is_relative_to(NBS / "tests") else ""
    cells[0]["source"] = f"---\ntitle: {json.dumps(heading.removeprefix('# '))}\n{unsearched}---\n{rest}"
    if page.suffix == ".md":
        return cells[0]["source"]
    kept = [cell | {"source": cell["source"].splitlines(keepends=True)} for cell in cells if cell["source"]]
    return json.dumps(json.loads(page.read_text(encoding="utf-8")) | {"cells": kept})


def stage() -> None:
    """Write the pages, the files that they link to and Quarto's settings to `STAGE`."""
    shutil.rmtree(STAGE, ignore_errors=True)
    texts = {page: page_text(page).encode() for page in pages()}
    files = {target: target.read_bytes() for page in texts for target in links(page) if target.is_file()}
    for path, content in (files | texts).items():
        (STAGE / staged(path)).parent.mkdir(parents=True, exist_ok=True)
        (STAGE / staged(path)).write_bytes(content)
    shutil.copy(HERE / "quarto.yml", STAGE / "_quarto.yml")
    shutil.copy(HERE / "style.css", STAGE)
    navigation = {"website": {"sidebar": {"style": "docked", "collapse-level": 1, "contents": sidebar()}}}
    (STAGE / "_sidebar.yml").write_text(json.dumps(navigation, indent=1), encoding="utf-8")


# The search


def reference_entries() -> list[dict[str, Any]]:
    """A record of the search index for each public name. Quarto's own records are whole sections."""
    page = NBS / "reference/api.ipynb"
    address = staged(page.with_suffix(".html"))
    records = []
    for cell in cells_of(page):
        if not cell["source"].startswith("<!-- generated"):
            continue
        for entry in cell["source"].split("\n### ")[1:]:
            name, _, about = entry.partition("\n")
            summary = re.sub(r"```.*?```", "", about, flags=re.DOTALL).strip().partition("\n\n")[0]
            href = f"{address}#{name.lower()}"
            records.append(
                {
                    "objectID": f"ot.{name}",
                    "href": href,
                    "title": f"ot.{name}",
                    "section": name,
                    "text": summary,
                }
            )
    return records


def index_names(site: Path) -> None:
    """Put the public names at the front of a built site's search index."""
    path = site / "search.json"
    records = reference_entries() + json.loads(path.read_text(encoding="utf-8"))
    path.write_text(json.dumps(records), encoding="utf-8")


# The link check


class Anchors(HTMLParser):
    """The ids in a page of HTML, and the addresses that it refers to."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str] = {""}
        self.addresses: set[str] = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.ids |= {value for name, value in attrs if value and name == "id"}
        self.addresses |= {value for name, value in attrs if value and name in ("href", "src")}


def broken_links(site: Path) -> list[str]:
    """The links within a built site that lead to no file, or to no place in it. Other sites are not asked."""
    parsed, broken = {path.resolve(): Anchors(path) for path in site.rglob("*.html")}, []
    for path, page in parsed.items():
        for address in map(urlsplit, page.addresses):
            target = (path.parent / unquote(address.path or path.name)).resolve()
            target = target / "index.html" if target.is_dir() else target
            found = unquote(address.fragment) in parsed[target].ids if target in parsed else target.exists()
            if not (found or address.scheme or address.netloc):
                broken.append(f"{path.relative_to(site.resolve()).as_posix()}: {address.geturl()}")
    return sorted(broken)


def main(only: list[str]) -> None:
    """Render the pages named in `only`, or else the whole site, whose links must then hold."""
    quarto = shutil.which("quarto")
    if quarto is None:
        sys.exit("The site needs Quarto. See https://quarto.org, or: conda install -c conda-forge quarto")
    stage()
    for name in only:
        subprocess.run([quarto, "render", staged(Path(name).resolve())], cwd=STAGE, check=True)
    if not only:
        subprocess.run([quarto, "render"], cwd=STAGE, check=True)
        shutil.rmtree(SITE, ignore_errors=True)
    shutil.copytree(STAGE / "_site", SITE, dirs_exist_ok=True)
    index_names(SITE)
    if not only and (broken := broken_links(SITE)):
        sys.exit("\n  ".join(["Broken links:", *broken]))
    print(f"To read and search it: python -m http.server -b 127.0.0.1 -d {SITE.relative_to(TOP)}")


if __name__ == "__main__":
    main(sys.argv[1:])
