"""What the tests of several folders share."""

import csv
import dataclasses
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gymnasium import spaces

import shopgym
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.hypervolume import Scale
from shopgym.problems.registry import env_ids

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "tests" / "examples"
DATA = Path(os.environ.get("SHOPGYM_DATA", ROOT.parent / "shared" / "data"))
NO_HURRY = 10**6  # seconds: a budget for a solver that needs one, which no machine is slow enough to reach

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public benchmark files are absent; set SHOPGYM_DATA")


def bounds(problem):
    with (DATA / "bounds.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file) if row["problem"] == problem}


def example(name):
    """An instance and its reference result."""
    return shopgym.load(EXAMPLES / f"{name}.json"), shopgym.load_result(EXAMPLES / f"{name}.result.json")


def tiny(problem, seed=0):
    return shopgym.generate(problem, "tiny", seed)


ODD_NAMES = ["=1+1", "007", "旋盤", '<b>$x$ & "y"</script>', "Фрезер", "-2", "a, b; c"]


def named(instance):
    """The same with a name for everything that can have one, each of them awkward in some file."""
    counts = {
        "nowait": lambda shop: {"job": shop.jobs, "machine": shop.machines, "product": shop.products},
        "batching": lambda mill: {"job": len(mill.time), "batch": mill.batches, "family": mill.families, "machine": 1},
        "tariff": lambda each: {"job": each.jobs, "chain": len(each.machines), "machine": each.machines.sum()},
        "planning": lambda each: {"product": each.products, "plant": each.plants, "machine": len(each.machine_hours)},
    }.get(instance.problem, lambda shop: {"job": shop.jobs, "machine": shop.machines})(instance)
    names = {
        kind: (*ODD_NAMES, *(f"{kind[0]}-{number}" for number in range(count)))[:count]
        for kind, count in counts.items()
    }
    return dataclasses.replace(instance, names=names)


def pareto(values):
    """The non-dominated points in order, by the plainest method."""
    values = sorted({tuple(round(float(each), 6) for each in value) for value in values})
    front = []
    for value in values:
        if not any(all(a <= b + 2e-6 for a, b in zip(kept, value, strict=True)) for kept in front):
            front.append(value)
    return front


def assert_front(result, expected):
    np.testing.assert_allclose(pareto(points(result)), pareto(expected), atol=1e-4)


def hypervolumes(*results):
    scale = Scale.of([points(result) for result in results])
    return [scale.hypervolume(points(result)) for result in results]


def brief(env_id):
    """The arguments that give an environment of any kind short episodes."""
    own = {"Dispatch": {"weights": "random"}, "Operators": {"evaluations": 300}, "Control": {"work": 1500}}
    return {"size": "tiny"} | own[env_ids()[env_id][1]]


def legal(mask, generator):
    """A random legal action for a mask, or for each of a batch."""
    return (mask * (1 + generator.random(mask.shape))).argmax(axis=-1)


def some_action(env, generator):
    """A random legal action for an environment of any kind, single or vector."""
    if isinstance(env.action_space, spaces.Box):
        return generator.uniform(-1, 1, env.action_space.shape).astype(np.float32)
    return legal(env.action_masks(), generator)


def null_action(env):
    """Row 0, or the hand-set search."""
    return np.zeros(env.action_space.shape, env.action_space.dtype)


def python(code, cwd, **environment):
    """Runs code as a script in a new interpreter, and returns what it prints."""
    script = Path(cwd, "script.py")
    script.write_text(code)
    done = subprocess.run(
        [sys.executable, script], cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def file_name(block):
    """That of the file which a block of code belongs in, if its first line gives one."""
    return (named := re.match(r"# (\S+\.py)\n", block)) and named[1]


def run_problem_page(page, more, folder):
    """Write the problem that a page builds into the folder, and run the page's last block and `more` there.

    A block belongs to the file that its first line names, or else to `toy.py`.
    """
    *parts, use = blocks(page, "python")
    for part in parts:
        path = folder / (file_name(part) or "toy.py")
        path.parent.mkdir(exist_ok=True)
        with path.open("a") as file:
            file.write(part)
    return python(use + more, folder)


def wait_until(condition):
    """Its first true value. The limit is there only to end a test that has gone wrong."""
    for _ in range(3000):
        if value := condition():
            return value
        time.sleep(0.05)
    raise TimeoutError


def assert_same_numbers(runs, others, columns=None):
    columns = columns or [name for name in runs if name not in ("seconds", "error")]
    pd.testing.assert_frame_equal(runs[columns], others[columns], check_dtype=False)


def save_curve(folder, returns, baseline=-1):
    """A learning curve, from the validation returns by step."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [f"{steps},0,{value},{baseline}" for steps, value in returns.items()]
    (folder / "curve.csv").write_text("\n".join(["steps,seconds,validation_return,baseline_return", *rows]))
