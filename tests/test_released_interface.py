"""Every name and call that a release offered is still accepted.

The fixture maps each public name to its parameters, as [name, kind] or [name, kind, default], or
to null if it is not called. Add to it when the interface grows; never change what it holds.
"""

import json
from functools import reduce
from inspect import Parameter, get_annotations, signature
from pathlib import Path

import pytest

import rmabbook as rb
import rmabbook.display

FIXTURE = Path(__file__).parent / "fixtures" / "released-interface.json"
RELEASED = json.loads(FIXTURE.read_text(encoding="utf-8"))


def find(name):
    return reduce(getattr, name.split(".")[1:], rb)


def test_released_names_exist():
    def exists(name):
        path, _, last = name.rpartition(".")
        owner = find(path)
        declared = [get_annotations(base) for base in getattr(owner, "__mro__", [])]
        return hasattr(owner, last) or any(last in names for names in declared)

    assert [name for name in RELEASED if not exists(name)] == []


@pytest.mark.parametrize("name", [name for name in RELEASED if RELEASED[name] is not None])
def test_released_calls_mean_the_same(name):
    now = {key: p for key, p in signature(find(name)).parameters.items() if key != "self"}
    for place, (key, kind, *default) in enumerate(RELEASED[name]):
        assert key in now
        if now[key].kind != Parameter.POSITIONAL_OR_KEYWORD:
            assert now[key].kind.name.lower() == kind
        if kind in ("either", "positional_only"):
            assert list(now)[place] == key
        if default:
            assert [repr(now[key].default)] == default
    for key in now.keys() - {key for key, *_ in RELEASED[name]}:
        assert now[key].default is not Parameter.empty, f"{key} is new, so it needs a default"


@pytest.mark.parametrize("module", [rb, rb.instances, rb.learning, rmabbook.display])
def test_exported_names_are_on_record(module):
    exported = [name for name in module.__all__ if not hasattr(getattr(module, name), "__file__")]
    assert {f"{module.__name__}.{name}" for name in exported} <= RELEASED.keys()
