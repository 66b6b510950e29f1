"""Reads the public surface of the Gazeway that is on the path, as plain data.

`takes` is what a program may send, and `gives` is what it may read. Each holds sections of tables, and each table holds
fields with their `types`, their `values` if they are listed, their bounds, and whether they are `required`.
"""

import inspect
import json
import re
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory

import typer

import gazeway.errors
import gazeway_server.cli
import gazeway_server.client
from promises.commands import output_of, run
from promises.internals import Chair, Scenario, ServerSettings

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")

_PAGES = ("/", "/supervise", "/history", "/setup", "/access", "/login", "/docs", "/healthz", "/metrics")
_CLASSES = (gazeway_server.client.Client, gazeway_server.client.Refused, gazeway.errors.GazewayError)


def read_surface(server, home):
    """From a running server, and the file of the home that it runs on."""
    openapi = server.api.get(f"{server.url}/openapi.json").json()
    routes = {
        f"{method.upper()} {path}": route for path, at in openapi["paths"].items() for method, route in at.items()
    }
    requests, responses = _Tables(openapi["components"]["schemas"]), _Tables(openapi["components"]["schemas"])
    words = json.loads(output_of("words"))
    with server.stream() as stream:
        frame = json.loads(stream.recv(30))
    return {
        "takes": {
            "parameters": {name: _parameters(route, requests) for name, route in routes.items()},
            "request fields": requests.tables,
            "commands": dict(_commands("gazeway", typer.main.get_command(gazeway_server.cli.app))),
            "profile keys": _keys_of(Chair, "profile"),
            "scenario keys": _keys_of(Scenario, "scenario"),
            "python signatures": dict(_signatures()),
        },
        "gives": {
            "responses": {name: _responses(route, responses) for name, route in routes.items()},
            "response fields": responses.tables,
        },
        "names": {
            "operations": [f"{name} {route['operationId']}" for name, route in routes.items()],
            "pages": [page for page in _PAGES if server.api.get(server.url + page).status_code != 404],
            "stream fields": list(frame),
            "metrics": re.findall(r"^# TYPE (gazeway\w+)", server.api.get(f"{server.url}/metrics").text, re.MULTILINE),
            "trips.csv columns": server.api.get("/trips.csv").content.decode("utf-8-sig").split()[0].split(","),
            "statuses": openapi["components"]["schemas"]["Status"]["enum"],
            "events": [key.removeprefix("event.") for key in words if key.startswith("event.")],
            "words": list(words),
            "words' placeholders": [
                f"{key} ${name}" for key, text in words.items() for name in Template(text).get_identifiers()
            ],
            "environment variables": _environment_variables(),
            "python classes": [f"{_full_name(kind)} is {base.__name__}" for kind in _CLASSES for base in kind.__mro__],
            "printed fields": _printed_fields(home, server.api.get("/places").json()),
            **_methods_and_bundled_names(home),
        },
    }


class _Tables:
    """Gathers the objects of a JSON schema. The API's are known by their names, and a file's by their keys."""

    def __init__(self, definitions, by_key=False):
        self.tables, self._definitions, self._by_key = {}, definitions, by_key

    def field(self, schema, key="", required=False):
        facts = {"types": [], "values": [], "required": required}
        self._describe(schema, key, facts, "")
        return {name: fact for name, fact in facts.items() if fact is not False and fact != []}

    def _describe(self, schema, key, facts, within):
        name = schema.get("$ref", "").rpartition("/")[2]
        schema = self._definitions[name] if name else schema
        if alternatives := schema.get("anyOf") or schema.get("oneOf"):
            for alternative in alternatives:
                self._describe(alternative, key, facts, within)
        elif "properties" in schema:
            facts["types"].append(within + ("table" if self._by_key else name))
            self._add_table(key if self._by_key else name, schema)
        else:
            if (kind := within + schema.get("type", "any")) not in facts["types"]:
                facts["types"].append(kind)
            facts["values"] += schema.get("enum", [schema["const"]] if "const" in schema else [])
            if not within:
                facts |= {bound: schema[bound] for bound in LOWER_BOUNDS + UPPER_BOUNDS if bound in schema}
            for inner in (schema.get("items"), schema.get("additionalProperties"), *schema.get("prefixItems", ())):
                if isinstance(inner, dict):
                    self._describe(inner, key, facts, f"{kind} of ")

    def _add_table(self, name, schema):
        if name not in self.tables:
            table = self.tables[name] = {}
            for field, inner in schema["properties"].items():
                table[field] = self.field(inner, f"{name}.{field}", field in schema.get("required", ()))


def _parameters(route, tables):
    body = route.get("requestBody", {})
    return {
        f"{one['in']} {one['name']}": tables.field(one["schema"], required=one.get("required", False))
        for one in route.get("parameters", ())
    } | {
        f"body {media}": tables.field(content["schema"], required=body.get("required", False))
        for media, content in body.get("content", {}).items()
    }


def _responses(route, tables):
    return {
        f"{status} {media}".strip(): tables.field(content.get("schema", {}))
        for status, response in route["responses"].items()
        for media, content in response.get("content", {"": {}}).items()
    }


def _keys_of(model, name):
    schema = model.model_json_schema()
    tables = _Tables(schema["$defs"], by_key=True)
    tables.field(schema, name)
    return tables.tables


def _commands(name, command):
    fields, position = {}, 0
    for flag in command.context_settings.get("help_option_names", ()):
        fields[flag] = {"types": ["switch"]}
    for parameter in command.params:
        is_argument = parameter.param_type_name == "argument"
        position += is_argument
        types = ["switch" if not is_argument and parameter.is_flag else "value"]
        facts = {
            "types": types + ["several"] * (parameter.multiple or parameter.nargs == -1),
            "minimum": parameter.min,
            "maximum": parameter.max,
            "required": parameter.required or None,
        }
        for flag in [f"argument {position}"] if is_argument else parameter.opts + parameter.secondary_opts:
            fields[flag] = {key: fact for key, fact in facts.items() if fact is not None}
    yield name, fields
    for inner_name, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {inner_name}", inner)


def _full_name(kind):
    return f"{kind.__module__}.{kind.__name__}"


def _signatures():
    for kind in _CLASSES:
        for name, method in inspect.getmembers(kind, inspect.isfunction):
            if name.endswith("__") or not name.startswith("_"):
                parameters = list(inspect.signature(method).parameters.values())[1:]
                yield f"{_full_name(kind)}.{name}", dict(map(_python_parameter, parameters, range(1, 100)))


def _python_parameter(parameter, position):
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return "*" if parameter.kind is parameter.VAR_POSITIONAL else "**", {"types": ["any"]}
    ways = [f"position {position}"] * (parameter.kind is not parameter.KEYWORD_ONLY)
    ways += ["keyword"] * (parameter.kind is not parameter.POSITIONAL_ONLY)
    return parameter.name, {"types": ways} | ({"required": True} if parameter.default is parameter.empty else {})


def _environment_variables():
    """The server's settings, and the names that the rest of the package spells out."""
    source = "".join(file.read_text("utf-8") for file in Path(gazeway_server.__file__).parent.rglob("*.py"))
    settings = {(ServerSettings.model_config["env_prefix"] + name).upper() for name in ServerSettings.model_fields}
    return sorted(settings | set(re.findall(r'"(GAZEWAY_[A-Z_]+)"', source)))


def _printed_fields(home, places):
    start, goal = (f"{place['x']},{place['y']},0" for place in places[:2])
    commands = {
        "map info": [home],
        "map check": [home, "--from", start],
        "plan": ["--map", home, "--from", start, "--to", goal],
    }
    return [
        f"gazeway {command} --json: {field}"
        for command, arguments in commands.items()
        for field in json.loads(output_of(*command.split(), *arguments, "--json"))
    ]


def _methods_and_bundled_names(home):
    """Given a name that it does not know, a command lists those that it knows."""
    with TemporaryDirectory() as folder:
        trips = Path(folder, "trips.csv")
        trips.write_text("from_x,from_y,from_theta,to_x,to_y,to_theta\n1,1,0,2,1,0\n")
        simulate = ("simulate", "--map", home, "--trips", trips, "--out", Path(folder, "out"))
        kinds = ("localizer", "planner", "follower", "map", "chair")
        refusals = {kind: run(*simulate, f"--{kind}", "unheard-of").stderr for kind in kinds}
    return {
        f"{kind}s": re.search(r"(?:choose from: |bundled \w+ \()([^)\n]+)", refusal)[1].split(", ")
        for kind, refusal in refusals.items()
    }
