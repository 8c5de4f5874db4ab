"""Write reference.md from the blocks' declarations: python docs/make_reference.py"""

import importlib
import inspect
import pkgutil
from dataclasses import asdict
from pathlib import Path

import components
from acausal import Component, Option, Port, Variable
from acausal.language.declarations import REQUIRED

PAGE = Path(__file__).with_name("reference.md")
INTRODUCTION = """# Block reference

Written by `make_reference.py` from the declarations. Numbers are SI, and a unit in braces follows what the block is
connected to. For a variable, the default is its start.
"""


def shown(value):
    if value is None or value is REQUIRED:
        return ""
    if isinstance(value, float):
        return f"{value:.6g}"
    text = value.__name__ if inspect.isfunction(value) else repr(value)
    return "" if " at 0x" in text else "given" if len(text) > 60 else f"`{text}`"


def row(name, item):
    if isinstance(item, Port):
        return name, type(item).__name__, "", "", item.doc
    if isinstance(item, Option):
        limits = [f"one of {', '.join(map(shown, item.choices))}"] if item.choices else []
        limits += [f"at least {item.at_least}"] if item.at_least is not None else []
        return name, "Option", "", shown(item.default), "; ".join(filter(None, [item.doc, *limits]))
    limits = [f"{kind.replace('_', ' ')} {limit:g}" for kind, limit in asdict(item.bounds).items() if limit is not None]
    kind = "Variable" if type(item) is Variable else type(item).__name__
    return name, kind, item.unit or "", shown(item.default), "; ".join(filter(None, [item.doc, *limits]))


def section(block):
    rows = (row(name, item) for name, item in block._declared.items())
    table = ["| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |" for cells in rows]
    header = ["| Name | Kind | Unit | Default | Meaning |", "|---|---|---|---|---|"] if table else []
    return "\n".join([f"### {block.__name__}\n", inspect.getdoc(block), "", *header, *table, ""])


def page():
    contents, sections = [], []
    for package in pkgutil.iter_modules(components.__path__, "components."):
        module = importlib.import_module(package.name)
        public = (getattr(module, name) for name in sorted(getattr(module, "__all__", ())))
        if blocks := [item for item in public if inspect.isclass(item) and issubclass(item, Component)]:
            names = ", ".join(block.__name__ for block in blocks)
            contents.append(f"| [{package.name}](#{package.name.replace('.', '')}) | {names} |")
            sections += [f"## {package.name}\n", *map(section, blocks)]
    return "\n".join([INTRODUCTION, "| Module | Blocks |", "|---|---|", *contents, "", *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
