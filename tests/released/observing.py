"""What a user of the installed shopgym can see. `record.py` saves it, and the tests look again and compare."""

import dataclasses
import hashlib
import importlib
import inspect
import json
from collections import defaultdict

import gymnasium as gym
import numpy as np
import typer

import shopgym
from shopgym.evaluation.solvers import find_solver
from shopgym.problems.registry import get_problem
from shopgym.scripts.main import app
from shopgym.solvers.catalogue import solver_names

# The public names of `shopgym.problems`, by module.
PROBLEM_KIT = {
    "checking": "before differ index number require_fields require_no_overlap",
    "contract": "Operator Problem from_folder",
    "dispatching": "Dispatch decide describe dispatch_fields nominate restart shortlist squash",
    "errors": "CheckError InputError",
    "features": "numbered",
    "files.fields": "Node",
    "gantt": "Bar draw_lanes",
    "genome": "Choices Permutation lay_out",
    "guiding": "Advice",
    "instance": "Instance",
    "jit": "Flags Flags2 Floats Floats2 Ints Ints2 Reals Reals2 below kernel uniform",
    "jit.arrays": "find shift",
    "parameters": "Between Count",
    "registry": "register_problem",
    "simulation": "Simulator evaluate propose settle settle_genes settle_scores scalarise simulator_fields steer",
    "viewing": "Array COUNT FLAG FullView INDEX REAL View allow apply_decision carry_out show",
}

KEPT_OBSERVATIONS = 16  # of an episode, evenly spaced. Its masks, rewards and infos are all kept
VECTOR_STEPS = 40


def seeded_action(env, table, generator):
    if env.action_space.shape:
        return generator.uniform(-0.5, 0.5, env.action_space.shape)
    rows = np.arange(len(table)) if generator.random() < 0.1 else np.flatnonzero(table[:, 0])
    return rows[int(generator.random() ** 2 * len(rows))]


def play(env_id, settings, seed):
    """An episode as the first release recorded it, with its tables as weighted sums."""
    env, generator = gym.make(env_id, **settings), np.random.default_rng(seed)
    table, opening = env.reset(seed=seed)
    weights = generator.random(table.shape)
    tables, rewards, legal, done = [table], [], [int(opening.pop("action_mask").sum())], False
    while not done:
        table, reward, done, _, info = env.step(seeded_action(env, table, generator))
        tables.append(table)
        rewards.append(reward)
        legal.append(int(info.pop("action_mask").sum()) * (-1 if info["illegal_action"] else 1))
    weighted = np.array(tables) * weights
    return {
        "spaces": [list(env.observation_space.shape), (env.action_space.shape or [int(env.action_space.n)])[0]],
        "opening": opening,
        "legal": legal,
        "features": dict(zip(env.unwrapped.feature_names, weighted.sum(axis=(0, 1)).round(4).tolist(), strict=True)),
        "tables": weighted.sum(axis=(1, 2)).round(4).tolist(),
        "rewards": np.round(rewards, 8).tolist(),
        "ending": info,
    }


def _leaves(value, place):
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _leaves(each, f"{place}/{name}")
    else:
        yield place, value


def _any_action(space, masks, generator):
    """One in ten may be masked."""
    if isinstance(space, gym.spaces.Box):
        return generator.uniform(-0.5, 0.5, space.shape).astype(np.float32)
    allowed = masks | (generator.random() < 0.1)
    return (allowed * (1 + generator.random(masks.shape))).argmax(axis=-1)


def transcript(env_id, settings, seed):
    """Every array that an episode of seeded actions returns, by name, with a first axis for the steps.

    With the setting `num_envs` it is of a vector environment, which goes on through its resets.
    """
    is_vector = "num_envs" in settings
    env, generator = (gym.make_vec if is_vector else gym.make)(env_id, **settings), np.random.default_rng(seed)
    observation, info = env.reset(seed=seed)
    observations, steps, is_over = [observation], [{"info": info}], False
    while not is_over:
        action = _any_action(env.action_space, info["action_mask"], generator)
        observation, reward, terminated, truncated, info = env.step(action)
        observations.append(observation)
        steps.append({"action": action, "reward": reward, "ended": [terminated, truncated], "info": info})
        is_over = len(steps) > VECTOR_STEPS if is_vector else terminated
    kept = np.unique(np.linspace(0, len(steps) - 1, KEPT_OBSERVATIONS).round().astype(int))
    arrays = defaultdict(list)
    for step in [*steps, *({"observation": observations[number]} for number in kept)]:
        for name, value in _leaves(step, str(seed)):
            arrays[name].append(value)
    arrays[f"{seed}/spaces"] = _bounds(env.observation_space) + _bounds(env.action_space)
    arrays[f"{seed}/names"] = [*env.unwrapped.feature_names, "", *env.unwrapped.operator_names]
    return {name: np.array(values) for name, values in arrays.items()}


def _bounds(space):
    if isinstance(space, gym.spaces.Dict):
        return [f"{name} {_bounds(each)}" for name, each in space.items()]
    ends = (space.low.min(), space.high.max()) if isinstance(space, gym.spaces.Box) else ()
    count = np.max(getattr(space, "nvec", getattr(space, "n", 0)))
    return [f"{space.dtype} {space.shape} {[float(end) for end in ends]} {int(count)}"]


def digest(instance):
    return hashlib.sha256(json.dumps(instance.to_dict()).encode()).hexdigest()[:16]


def signature(function, keywords_only=False):
    """[parameter] Its name, its kind, and its default as text."""
    parameters = inspect.signature(function).parameters.values()
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default).split(" at 0x")[0]]
        for each in parameters
        if each.kind is each.KEYWORD_ONLY or not keywords_only
    ]


def _members(name, cls):
    """The methods and attributes that shopgym itself gives a class. An attribute has no parameters."""
    found = {}
    for base in (base for base in cls.__mro__ if base.__module__.startswith("shopgym")):
        for member in {*vars(base), *vars(base).get("__annotations__", ())}:
            value = getattr(cls, member, None)
            if not member.startswith("_") or member in ("__init__", "__call__"):
                found[f"{name}.{member}"] = signature(value) if inspect.isfunction(value) else []
    return found


def _flags(command):
    return [
        [flag, "KEYWORD_ONLY", None if each.required else repr(each.default)]
        if flag.startswith("-")
        else [flag, "POSITIONAL_ONLY", None]
        for each in command.params
        for flag in (each.opts if each.opts[0].startswith("-") else [each.metavar])
    ]


def interface(problems, env_ids, imports):
    """The parameters of everything that a program or a script can call, by a name for it."""
    found = {}
    named = {f"shopgym.{name}": getattr(shopgym, name) for name in shopgym.__all__}
    for path in imports:
        module, name = path.split(":")
        named[path] = getattr(importlib.import_module(module), name)
    for name, value in named.items():
        found[name] = signature(value) if inspect.isfunction(value) else []
        found |= _members(name, value) if inspect.isclass(value) and name.startswith("shopgym.") else {}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"command {name}"] = _flags(command)
    for env_id in env_ids:
        for form, env in (("make", gym.make(env_id).unwrapped), ("make_vec", gym.make_vec(env_id))):
            found |= _members(form, type(env))
            found[f"{form} {env_id}"] = signature(env.episodes_class, keywords_only=True)
    for problem in problems:
        described = get_problem(problem)
        found[f"generate {problem}"] = signature(described.generate, keywords_only=True)
        found[f"load {problem}"] = signature(described.adapt, keywords_only=True)
        for part in ("objectives", "layouts", "sizes"):
            found |= {f"{problem} {part}: {name}": [] for name in getattr(described, part)}
        for name in solver_names(problem):
            # A solver's defaults are its tuning, which may improve.
            parameters = signature(find_solver(name, problem).function, keywords_only=True)
            found[f"solve {problem} {name}"] = [[each[0], each[1], "tuned"] for each in parameters]
    return found


def frames(comparison):
    """A comparison's tables, as plain data."""
    parts = {field.name: getattr(comparison, field.name) for field in dataclasses.fields(comparison)}
    parts |= {"ranking": comparison.statistics.ranking, "pairs": comparison.statistics.pairs}
    return {
        name: json.loads(part.to_json(double_precision=8)) for name, part in parts.items() if hasattr(part, "to_json")
    }


def first_table(env_id):
    return gym.make(env_id, size="tiny").reset(seed=0)[0]


def agent_scores(agent):
    """A controller has no scores, so its action stands for them."""
    table = first_table(agent.env_id)
    if agent.kind == "Control":
        return agent(table).astype(float).tolist()
    return agent.scores(table[None])[0, table[:, 0] > 0].astype(float).tolist()
