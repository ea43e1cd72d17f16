"""Every public name is documented in NumPy's style, and its example runs."""

import doctest
import inspect
import re
import shutil
from functools import reduce

import pytest
from matplotlib import pyplot

import creditcycle as cc

VERBS = "compare sweep counterfactual evidence explain sensitivity optimise tradeoff stress".split()


def public_names():
    names = []
    for top in cc.__all__:
        member = getattr(cc, top)
        names += [f"{top}.{name}" for name in member.__all__] if inspect.ismodule(member) else [top]
    return names


@pytest.fixture(scope="module")
def remembering_verbs():
    """Many examples start with the same call, which is run once."""
    results = {}

    def remembering(verb):
        def call(*arguments, **options):
            if (key := repr((verb, arguments, options))) not in results:
                results[key] = verb(*arguments, **options)
            return results[key]

        return call

    return {name: remembering(getattr(cc, name)) for name in VERBS}


def look_up(name):
    return reduce(getattr, name.split("."), cc)


def sections(member):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(member.__doc__), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", public_names())
def test_a_public_name_gives_its_parameters_result_and_example(name):
    member = look_up(name)
    written = sections(member)
    assert ">>> " in written["Examples"]
    if inspect.isfunction(member):
        assert "Returns" in written or inspect.signature(member).return_annotation is None
    if inspect.isfunction(member) or "Parameters" in written:
        entries = re.findall(r"^\S[^:\n]*", written["Parameters"], flags=re.M)
        described = re.findall(r"\w+", " ".join(entries))
        assert sorted(described) == sorted(inspect.signature(member).parameters)


@pytest.mark.long
@pytest.mark.parametrize("name", public_names())
def test_the_example_runs(name, remembering_verbs, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(root / "data" / "shipped" / "samples", "samples")
    example = doctest.DocTestParser().get_doctest(look_up(name).__doc__, {}, name, None, 0)
    for verb, call in remembering_verbs.items():
        monkeypatch.setitem(vars(cc), verb, call)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    pyplot.close("all")
    assert outcome.attempted
    assert not outcome.failed
