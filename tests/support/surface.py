"""Describes the public surface of the installed aibonav: its commands and its Python names.

Run with a release's Python, it prints that release's record for tests/samples.
"""

import ast
import inspect
import json
import textwrap

import click

import aibonav
from aibonav.cli.main import program


def commands(group=None, words=()):
    """Return {"log replay": {"--set": its form, ...}}. Arguments are named by their position."""
    group = group or program()
    context, found = click.Context(group), {}
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            found |= commands(command, (*words, name))
        else:
            found[" ".join([*words, name])] = _flags(command)
    return found


def _flags(command):
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    found = {f"argument {place}": _form(each) for place, each in enumerate(arguments, 1)}
    for option in command.params:
        if isinstance(option, click.Option):
            found |= dict.fromkeys(option.opts + option.secondary_opts, _form(option))
    return found


def _form(parameter):
    takes_none = getattr(parameter, "is_flag", False) or getattr(parameter, "count", False)
    return {
        "values": 0 if takes_none else abs(parameter.nargs),
        "repeats": parameter.multiple or parameter.nargs < 0,
        "required": parameter.required,
        "choices": [str(choice) for choice in getattr(parameter.type, "choices", [])],
    }


def python_names():
    """Return {"Localizer.update": its parameters}, with None for what is not called."""
    found = {}
    for name in aibonav.__all__:
        value = getattr(aibonav, name)
        found[name] = _parameters(value)
        for member in _members(value) if inspect.isclass(value) else []:
            attribute = getattr(value, member, None)
            is_method = inspect.isroutine(attribute)
            found[f"{name}.{member}"] = _parameters(attribute) if is_method else None
    return found


def _members(kind):
    """Methods, properties, declared fields, and the attributes that its methods assign."""
    names = set()
    for base in (each for each in kind.__mro__ if each.__module__.startswith("aibonav")):
        names |= {*vars(base), *inspect.get_annotations(base)}
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
            is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_assigned and ast.unparse(node.value) == "self":
                names.add(node.attr)
    protocols = {"__bytes__", "__call__", "__getitem__", "__iter__", "__len__"}
    return sorted(name for name in names if name in protocols or not name.startswith("_"))


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception without a constructor of its own
        return None
    return [
        [each.name, each.kind.name.lower(), each.default is each.empty]
        for each in parameters
        if each.name != "self"
    ]


if __name__ == "__main__":
    parts = [
        f'"{title}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        + "\n}"
        for title, part in [("commands", commands()), ("python", python_names())]
    ]
    print("{" + ",\n".join(parts) + "}")
