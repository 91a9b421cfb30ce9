"""The cache never runs code that differs from the source in memory."""

import importlib
import itertools
import logging
import os
import sys

import gymnasium as gym
import pytest
from numba.core.dispatcher import Dispatcher

from shopgym.evaluation.solvers import find_solver
from shopgym.kernels import cache
from shopgym.kernels.fingerprint import fingerprint
from shopgym.problems.registry import problem_names
from shopgym.solvers.catalogue import solver_names
from support import ROOT, python

HEAD = "from shopgym.kernels import Record, Reals, hook, kernel\n"
ADDS = HEAD + "@kernel\ndef f(x):\n    return x + {}\n"


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Writes a module and imports it anew, so that its kernels know nothing but the cache."""
    monkeypatch.setenv("SHOPGYM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    names = set()

    def load(source, name="cached"):
        (tmp_path / f"{name}.py").write_text(source)
        names.add(name)
        sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield load
    for name in names:
        del sys.modules[name]


def call(kernel, *arguments):
    """Its value, and whether its machine code came from the cache."""
    return kernel(*arguments), bool(kernel.stats.cache_hits)


@pytest.mark.parametrize(
    "caller",
    [
        "from callee import f\n@kernel\ndef g(x): return f(x)",
        "import callee\n@kernel\ndef g(x): return callee.f(x)",
        "import callee\n@kernel\ndef g(x): return x + callee.STEP",
        "from callee import STEP\n@kernel\ndef g(x, step=STEP): return x + step",
        "import numpy\nfrom callee import STEP\nSTEPS = numpy.array([STEP])\n@kernel\ndef g(x): return x + STEPS[0]",
        "from callee import STEP\ng = (lambda step: kernel(lambda x: x + step))(STEP)",
    ],
)
def test_a_kernel_is_reused_until_something_that_it_reaches_changes(module, caller):
    def run(step, comment=""):
        module(f"{comment}\nSTEP = {step}\n{ADDS.format('STEP')}", "callee")
        return call(module(HEAD + caller).g, 0)

    assert [run(1), run(1, "# moves every line"), run(5), run(1)] == [(1, False), (1, True), (5, False), (1, True)]


def test_a_hook_is_followed_into_the_record_of_a_record_and_its_layout(module):
    source = """
@hook
def value(record): ...
class Inner(Record):
    {fields}
class Outer(Record):
    inner: Inner
@value.implement
def _value(inner: Inner): return inner.a + {step}
@kernel
def f(outer): return value(outer.inner)
"""

    def run(fields, step):
        found = module(HEAD + source.format(fields=fields, step=step))
        return call(found.f, found.Outer(inner=found.Inner()))

    one, two = "a: int = 1", "b: int = 50; a: int = 1"
    assert [run(one, 1), run(one, 1), run(one, 2), run(two, 2)] == [(2, False), (2, True), (3, False), (3, False)]


def test_a_source_that_changes_while_a_process_lives_leaves_nothing_stale(module, tmp_path):
    old = module(ADDS.format(1))
    (tmp_path / "cached.py").write_text(ADDS.format(1000))
    assert old.f(0) == 1
    assert importlib.reload(old).f(0) == 1000
    assert call(module(ADDS.format(1000)).f, 0) == (1000, True)


def test_a_constant_that_changes_after_its_kernel_was_compiled_leaves_nothing_stale(module):
    source = ADDS.format("STEP") + "@kernel\ndef g(x): return f(x)\nSTEP = {}"
    old = module(source.format(1))
    old.f(0)
    old.STEP = 1000
    old.g(0)
    assert module(source.format(1000)).g(0) == 1000


def test_what_cannot_be_traced_is_not_cached(module):
    source = HEAD + "from numba.extending import overload\ndef step(): ...\noverload(step)(lambda: lambda: {})\n"
    source += "@kernel\ndef f(): return step()"
    assert [call(module(source.format(step)).f) for step in (1, 5)] == [(1, False), (5, False)]


def test_kernels_of_one_name_are_kept_apart(module):
    record = module(HEAD + "class R(Record):\n    n: int = 0", "record").R()
    source = HEAD + "@kernel\ndef score(record): return record.n + {}"
    assert [module(source.format(step), f"module{step}").score(record) for step in (1, 1000)] == [1, 1000]


def test_a_damaged_or_unwritable_cache_costs_only_time(module, tmp_path, monkeypatch):
    module(ADDS.format(7)).f(0)
    [other] = (tmp_path / "cache").iterdir()
    module(ADDS.format(1)).f(0)
    [path] = set((tmp_path / "cache").iterdir()) - {other}
    whole = path.read_bytes()
    code = whole.index(b"\x7fELF") + 64 if sys.platform == "linux" else 600
    for content in (b"", whole[:100], whole[:code] + bytes(512) + whole[code + 512 :], other.read_bytes()):
        path.write_bytes(content)
        assert [call(module(ADDS.format(1)).f, 0) for _ in range(2)] == [(1, False), (1, True)]
    monkeypatch.setenv("SHOPGYM_CACHE", str(path / "unwritable"))
    assert [call(module(ADDS.format(1)).f, 0) for _ in range(2)] == [(1, False), (1, False)]


def test_a_callee_is_kept_for_other_callers_unless_it_reaches_python_objects(tmp_path):
    source = HEAD + "say = kernel(lambda x: print(x))\nrelay = kernel(lambda x: say(x))\nadd = kernel(lambda x: x + 1)"
    (tmp_path / "callees.py").write_text(source)
    for step in (1, 2):
        caller = f"from callees import *\nkernel(lambda x: relay(add(x) + {step}))(0)"
        assert python(caller, tmp_path, SHOPGYM_CACHE=str(tmp_path / "cache")).strip() == str(1 + step)
        assert len(list((tmp_path / "cache").iterdir())) == 1 + step


def test_closures_that_other_processes_compiled_can_be_linked_into_one_kernel(tmp_path):
    (tmp_path / "steps.py").write_text(HEAD + "def adder(step): return kernel(lambda x: x + step)")
    settings = {"SHOPGYM_CACHE": str(tmp_path / "cache")}
    for step in (1, 1000):
        python(f"from steps import adder\nadder({step})(0)", tmp_path, **settings)
    both = "from steps import *\none, other = adder(1), adder(1000)\nprint(kernel(lambda x: one(x) + other(x))(0))"
    assert python(both, tmp_path, **settings).strip() == "1001"


def test_every_kernel_of_ours_can_be_cached():
    for problem in problem_names():
        for name in solver_names(problem):
            find_solver(name, problem)
    modules = [module for name, module in sys.modules.items() if name.startswith("shopgym.")]
    values = itertools.chain.from_iterable(vars(module).values() for module in modules)
    kernels = {value for value in values if isinstance(value, Dispatcher)}
    assert len({fingerprint(kernel, ()) for kernel in kernels}) == len(kernels) > 200


def test_without_the_compiler_the_kernels_run_in_python_for_a_debugger(tmp_path):
    code = """
import sys
sys.path.insert(0, TESTS)
from released.observing import play
from released.test_released import RELEASES, assert_holds, read
for name, episode in read(RELEASES[0] / "episodes.json").items():
    if name.endswith(("Dispatch-v0 0", "BatchingOperators-v0 0")):
        assert_holds(play(name.split()[0], episode["settings"], 0), episode["seen"], name, rounding=1.5e-4)
        print(name)
""".replace("TESTS", repr(str(ROOT / "tests")))
    assert len(python(code, tmp_path, NUMBA_DISABLE_JIT="1", PYTHONWARNINGS="error::RuntimeWarning").splitlines()) == 6


FORKS = """
import os
from numba.extending import overload
from shopgym.kernels import kernel

def up(x): ...
def down(x): ...
overload(up)(lambda x: lambda x: x + 1)  # numba tells these two apart only by their numbers
overload(down)(lambda x: lambda x: x - 1)

@kernel
def one(x): return up(x)
@kernel
def two(x): return down(x)
@kernel
def first(x): return one(x)
@kernel
def second(x): return two(x)
@kernel
def both(x): return one(x), two(x)

for compiled in (first, second):
    if not (child := os.fork()):
        compiled(0)
        os._exit(0)
    os.waitpid(child, 0)
print(both(0))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no fork")
def test_what_forked_processes_have_cached_is_not_mixed_up(tmp_path):
    assert python(FORKS, tmp_path, SHOPGYM_CACHE=str(tmp_path / "cache")) == "(1, -1)\n"


def test_the_log_says_why_a_kernel_is_compiled(module, tmp_path, caplog, monkeypatch):
    def reason(step):
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "shopgym.cache"):
            module(ADDS.format(step)).f(0)
        return " ".join(record.message for record in caplog.records if record.name == "shopgym.cache")

    assert "does not have it" in reason(1)
    [path] = (tmp_path / "cache").iterdir()
    assert reason(1) == ""
    assert "its code, or that of something it uses, has changed" in reason(2)
    path.write_bytes(b"")
    assert "is damaged" in reason(1)
    monkeypatch.setattr("shopgym.kernels.cache._TOOLS", "another numba")
    assert "other versions or settings" in reason(1)


def test_only_our_files_that_nobody_has_loaded_for_a_month_are_removed(module, tmp_path):
    folder = tmp_path / "cache"
    module(ADDS.format(1)).f(0)
    [used] = folder.iterdir()
    module(ADDS.format(2)).f(0)
    for name in ("notes.txt", f"f-{'0' * 24}"):
        (folder / name).touch()
    old = set(folder.iterdir())
    for path in old:
        os.utime(path, (0, 0))
    cache._prune.cache_clear()
    assert [call(module(ADDS.format(step)).f, 0) for step in (1, 3)] == [(1, True), (3, False)]
    assert old & set(folder.iterdir()) == {used, folder / "notes.txt"}


PLAIN = """
import sys, numba
numba.version_info = numba.version_info._replace(short=(9, 9))
import gymnasium, shopgym
env = gymnasium.make("shopgym/BatchingDispatch-v0", size="tiny")
print(env.reset(seed=0)[0].sum(), env.step(1)[1], "shopgym.kernels.callees" in sys.modules)
"""


@pytest.mark.slow
def test_a_numba_that_we_have_not_tested_is_left_as_it_is_and_gives_the_same_numbers(tmp_path):
    env = gym.make("shopgym/BatchingDispatch-v0", size="tiny")
    expected = [str(env.reset(seed=0)[0].sum()), str(env.step(1)[1]), "False"]
    assert python(PLAIN, tmp_path, SHOPGYM_CACHE=str(tmp_path / "cache")).split() == expected
