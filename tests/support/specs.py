"""Small specs, and the command line run in this process."""

import json
from functools import cache

from bcverify.report.writer import render_report
from bcverify.search.planner import Planner
from bcverify.spec.reader import parse_spec, spec_from_data
from tests.support.commands import ROOT as ROOT
from tests.support.commands import run

invoke = run
NORMAL = {"distribution": "normal", "mean": 0, "std": 1}


def document(dynamics="x/2 + w/10", noise=NORMAL, horizon=10, on_exit="stop", **sets):
    """A spec in x and w. `dynamics` may also be a mapping."""
    line = {"state": {"x": [-2, 2]}, "initial": {"x": [-0.1, 0.1]}, "unsafe": {"x": [1, 2]}}
    return {
        "dynamics": dynamics if isinstance(dynamics, dict) else {"x": dynamics},
        **({"noise": {"w": noise}} if noise else {}),
        "sets": {key: value for key, value in (line | sets).items() if value},
        **({} if horizon is None else {"horizon": horizon}),
        "on_exit": on_exit,
    }


def problem(*arguments, **options):
    return spec_from_data(document(*arguments, **options), "test").problem


def write(folder, name, content):
    path = folder / name
    path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
    return path


def searched(spec):
    search = Planner(spec)
    while upcoming := search.upcoming():
        search.record(upcoming[0](1))
    return search.result()


@cache
def _report(text):
    spec = parse_spec(text, "test")
    return render_report(searched(spec), spec.name, None)


def certificate(folder, spec, name="test", **search):
    """The path of a report for the spec, from a small fixed search."""
    settings = {"family": "chain", "degree": 4, "ell": 2, "k": 1} | search
    text = json.dumps(spec | {"name": name, "search": settings}, ensure_ascii=False)
    return write(folder, "test.cert.json", _report(text))


def tampered(path):
    """The same report about other dynamics."""
    report = json.loads(path.read_text("utf-8"))
    report["problem"]["dynamics"]["x"] = "x + w"
    return write(path.parent, "tampered.cert.json", report)


def long_report(steps, boxes, starts=1):
    """A report's text with a sum of tails for each start, over these steps and unsafe boxes."""
    unsafe = [{"x": [f"{1000 + i}/1000", 2]} for i in range(boxes)]
    initial = [{"x": f"{i}/10000"} for i in range(starts)]
    ways = [{"directions": [[["1", 0]]], "crossings": True}] * boxes
    leaf = {"family": "gaussian", "steps": steps, "risk": "1/2", "ways": ways}
    root = {"rule": "starts", "cut": None, "parts": [*range(1, starts + 1)]}
    claims = {"format": "bcverify/2", "status": "proved", "bound": 0.5, "bound_exact": "1/2"}
    problem = document(horizon=steps, initial=initial, unsafe=unsafe)
    proof = {"order": ["x", "w"], "certificate": None, "proof": [root, *[leaf] * starts]}
    return json.dumps(claims | {"problem": problem} | proof)
