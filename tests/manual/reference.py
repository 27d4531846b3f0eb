"""Writes the manual's reference pages from the declarations: python -m tests.manual.reference"""

import inspect
import json
import re
import types
import typing
from pathlib import Path

import typer
from pydantic.fields import FieldInfo

from almass_py import parameter_table
from almass_py.core import Settings
from almass_py.design import StudyDesign
from almass_py.landscape._recipe import Recipe
from almass_py.scenario import Scenario
from almass_py.species import find_model
from tests.cli.shell import commands

DOCS = Path(__file__).parents[2] / "docs"
MODELS = ("osmia", "honeybee", "leafcutter", "leaf-beetle", "pollination-market")
GENERATED = "This page is generated from the declarations."
BY_MODEL = ("years",)  # the declared default is not the one that holds
KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", Path: "a path"}
# The keys that most people need, by the table in which they stand. "" is above the first heading.
USUAL_IN_A_SCENARIO = {
    "": ("model", "years"),
    "[landscape]": ("path", "style", "size_km"),
    "[weather]": ("path", "climate"),
    "[parameters]": ("preset", "starting_cocoons"),
    "[apiary]": ("beside",),
    "[[applications]]": ("substance", "crop", "rate_g_ha", "bbch", "count", "interval_days", "years"),
    "[substances.NAME]": (
        *("group", "tested_on", "oral_ld50_ng", "contact_ld50_ng", "chronic_ldd50_ng", "larval_noed_ng"),
        *("pollen_rud", "nectar_rud"),
    ),
}
USUAL_IN_A_STUDY = {
    "": ("scenario", "threshold", "uncertainty", "spin_up_years", "sample", "landscapes"),
    "[treatments.NAME]": ("applications", "like", "mitigation"),
}
# Each model declares its own parameters, so the scenario has no description of these.
USUAL_PARAMETERS = {
    "preset": 'A named set of parameters. To assess a risk, use "assessment", for either bee',
    "starting_cocoons": "For the mason bee, the female cocoons with which the run starts",
}


def table(headings, rows):
    yield "| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|"
    for cells in rows:
        yield "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def as_markdown(text):
    """Brackets and stars outside code would be read as links and emphasis."""
    parts = re.split(r"(`[^`]*`)", text)
    return "".join(part if part.startswith("`") else re.sub(r"([*\[\]])", r"\\\1", part) for part in parts)


# Scenarios and studies


def sections_in(annotation, path):
    """The classes of the tables that a key holds, each with its heading in TOML."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is None and inspect.isclass(annotation) and issubclass(annotation, Settings):
        yield annotation, f"[{path}]"
    elif origin is dict:
        yield from sections_in(arguments[1], f"{path}.NAME")
    elif origin is tuple:
        yield from ((section, f"[{heading}]") for section, heading in sections_in(arguments[0], path))
    elif origin in (typing.Annotated, typing.Union, types.UnionType):
        for argument in arguments:
            yield from sections_in(argument, path)


def sections(top, known=(), path=""):
    """Every class of table below `top`, once, with the heading under which it is first met."""
    nearest = {}
    for name, field in top.model_fields.items():
        for section, heading in sections_in(field.annotation, path + (field.alias or name)):
            nearest.setdefault(section, heading)
    found = {}
    for section, heading in nearest.items():
        if section not in known:
            kinds = typing.get_args(section.model_fields["kind"].annotation) if is_one_kind(section) else ()
            found[section] = f"`{heading}`" + (f" of kind {', '.join(kinds)}" if kinds else "")
            found |= sections(section, {*known, *nearest, *found}, heading.strip("[]") + ".")
    return found


def is_one_kind(section):
    """Whether it is one of the classes that a list tells apart by their `kind`."""
    return "kind" in section.model_fields and section.model_fields["kind"].is_required()


def limits(constraints):
    nested = (inner for one in constraints for inner in (one.metadata if isinstance(one, FieldInfo) else [one]))
    words = {"ge": "from", "gt": "above", "le": "up to", "lt": "below"}
    found = {word: getattr(one, name) for one in nested for name, word in words.items() if hasattr(one, name)}
    return "".join(f" {word} {found[word]:.10g}" for word in words.values() if abs(found.get(word, 1e18)) < 1e18)


def accepts(annotation, links, constraints=()):
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return accepts(arguments[0], links, (*constraints, *arguments[1:]))
    if origin is typing.Literal:
        return ", ".join(f"`{json.dumps(value)}`" for value in arguments)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(accepts(one, links, constraints) for one in arguments if one is not types.NoneType)
    if origin in (tuple, list):
        count = "" if origin is list or arguments[-1] is ... else f" of {len(arguments)}"
        return f"a list{count}, each {accepts(arguments[0], links)}"
    if origin is dict:
        return "a table" if arguments[1] is typing.Any else f"by name, each {accepts(arguments[1], links)}"
    if annotation in links:
        return f"[a table]({links[annotation]})"
    return KINDS.get(annotation, getattr(annotation, "__name__", "")) + limits(constraints)


def meaning(field):
    return as_markdown((field.description or "").rstrip(".")) + "."


def key_row(name, field, links, required):
    unit = field.json_schema_extra.get("unit", "-") if isinstance(field.json_schema_extra, dict) else "-"
    has_default = not (field.is_required() or field.default_factory or field.default in (None, "", ()))
    default = f"`{json.dumps(field.default)}`" if has_default and name not in BY_MODEL else ""
    return (
        f"`{field.alias or name}`",
        meaning(field),
        accepts(field.annotation, links, field.metadata) + ("" if unit == "-" else f" ({unit})"),
        required if field.is_required() else default,
    )


def keys(section, links, *, without=(), required="required"):
    fields = {name: field for name, field in section.model_fields.items() if name not in without}
    rows = (key_row(name, field, links, required) for name, field in fields.items())
    yield from table(("Key", "Meaning", "Accepts", "Default"), rows)


def links_to(headings, page=""):
    anchors = {section: re.sub(r"[^\w -]", "", heading) for section, heading in headings.items()}
    return {section: f"{page}#{anchor.lower().replace(' ', '-')}" for section, anchor in anchors.items()}


def usual_keys(usual, top, headings, links):
    by_heading = {heading.strip("`"): section for section, heading in headings.items()} | {"": top}
    rows = []
    for heading, names in usual.items():
        if section := by_heading.get(heading):
            place = f"[`{heading}`]({links[section]})" if heading else "[At the top](#above-the-first-heading)"
            meanings = [meaning(section.model_fields[name]) for name in names]
        else:
            place, meanings = f"[`{heading}`](../parameters.md)", [f"{USUAL_PARAMETERS[name]}." for name in names]
        rows += zip([place, *[""] * (len(names) - 1)], (f"`{name}`" for name in names), meanings, strict=True)
    yield from table(("Table", "Key", "Meaning"), rows)


def tables_of(headings, links):
    named = sections(Scenario)
    for section, heading in headings.items():
        yield f"\n## {heading}\n"
        parent = next((one for one in section.__mro__[1:] if one in links), None)
        if parent:
            yield f"It takes all the keys of [{named[parent]}]({links[parent]}), and these.\n"
        yield from keys(section, links, without=parent.model_fields if parent else ())


def scenario_page():
    headings = sections(Scenario)
    links = links_to(headings)
    yield "# Keys of a scenario\n"
    yield f"{GENERATED} [Scenarios](../scenarios.md) explains the file, and [Parameters](../parameters.md) lists what"
    yield "`[parameters]` takes. Where no default is given, the key is optional, and its meaning says what then holds."
    yield "\n## The keys that most people need\n"
    yield "These are enough to assess a label for either bee. The mason bee is the default. For a honey bee colony,"
    yield 'write `model = "honeybee"` and add an `[apiary]`. The applications usually stand in the treatments of'
    yield "[a study](study.md), so that the scenario is their untreated control.\n"
    yield from usual_keys(USUAL_IN_A_SCENARIO, Scenario, headings, links)
    yield "\n## Above the first heading\n"
    yield from keys(Scenario, links)
    yield from tables_of(headings, links)
    yield "\n## A recipe\n\nThis is the file that `landscape.recipe` names.\n"
    yield from keys(Recipe, links, required="the style's")


def study_page():
    elsewhere = links_to(sections(Scenario), "scenario.md") | {Scenario: "scenario.md"}
    headings = sections(StudyDesign, elsewhere)
    links = elsewhere | links_to(headings)
    yield "# Keys of a study\n"
    yield f"{GENERATED} [Assessing treatments](../assessment.md), [Sensitivity](../sensitivity.md) and"
    yield "[Calibration](../calibration.md) explain their use."
    yield "\n## The keys that most people need\n"
    yield "These serve both bees, but a honey bee colony needs neither `spin_up_years` nor `sample`.\n"
    yield from usual_keys(USUAL_IN_A_STUDY, StudyDesign, headings, links)
    yield "\n## Above the first heading\n"
    yield from keys(StudyDesign, links)
    yield from tables_of(headings, links)


# Commands and parameters


def option_row(option):
    is_flag = isinstance(option, typer.core.TyperOption)
    value = "" if getattr(option, "is_flag", False) else option.metavar or option.name.upper()
    name = " ".join([", ".join(option.opts + option.secondary_opts), value]) if is_flag else value
    has_default = option.default not in (None, (), "") and option.default is not False
    default = "required" if option.required else f"`{option.default}`" if has_default else ""
    return f"`{name.strip()}`", as_markdown(option.help or ""), default


def command_page():
    yield "# Commands\n"
    yield f"{GENERATED} `--help` after a command prints the same, and `almass --version` the version."
    for name, command in commands():
        if not hasattr(command, "commands"):
            yield f"\n## {name}\n"
            for paragraph in inspect.cleandoc(command.help).split("\n\n"):
                example = paragraph.removeprefix("Example: ")
                yield as_markdown(paragraph) + "\n" if example == paragraph else f"```text\n{example}\n```\n"
            options = (option for option in command.params if not getattr(option, "hidden", False))
            yield from table(("Argument", "Meaning", "Default"), map(option_row, options))


def parameter_page():
    yield "# Parameters\n"
    yield "This page is generated from the declarations, which `almass parameters MODEL` also prints."
    yield "Set a parameter under `[parameters]` in a [scenario](scenarios.md), by its name or its ALMaSS key."
    yield "A list's range holds for each entry."
    for model in MODELS:
        yield f"\n## {model}\n\nThe model is described [on its own page](models/{model}.md).\n"
        usual = find_model(model)
        yield from parameters_of(usual)
        for preset, values in usual.parameter_class.presets.items():
            if (own := usual.variant(preset, ())) is not usual:
                yield f"\n### {model}, preset `{preset}`\n\nThis preset has parameters of its own.\n"
                yield from parameters_of(own)
            else:
                changed = ", ".join(f"`{name} = {json.dumps(value)}`" for name, value in values.items())
                yield f"\nPreset `{preset}`: {changed or 'the defaults'}."


def parameters_of(species):
    rows = (
        (
            "<br>".join(f"`{name}`" for name in (row["name"], row["key"]) if name),
            *(row[column] for column in ("default", "unit", "accepts", "meaning", "source")),
        )
        for row in parameter_table(species).to_dict("records")
    )
    yield from table(("Name and ALMaSS key", "Default", "Unit", "Accepts", "Meaning", "Source"), rows)


PAGES = {
    "reference/scenario.md": scenario_page,
    "reference/study.md": study_page,
    "reference/commands.md": command_page,
    "parameters.md": parameter_page,
}


def text(page):
    return "\n".join(PAGES[page]()) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(text(page), encoding="utf-8")
