import copy
import pickle

import numpy as np
import pytest
from scipy import stats

from shopgym.problems.jit import Genes, Genes2, Reals, Record, Records, below, hook, kernel, new_rng, roulette, shuffle
from support import python


class Cell(Record):
    genes: Genes
    square: Genes2
    calls: int = 0
    total: float = 0.5


class Pair(Record):
    cell: Cell
    values: Reals


@hook
def bump(record): ...


@bump.implement
def bump_cell(cell: Cell):
    cell.calls += 1
    cell.square[1, 0] += 1


@bump.implement
def bump_pair(pair: Pair):
    pair.cell.total += pair.values[-1]


@kernel
def bump_all(records):
    for index in range(len(records)):
        bump(records[index])


def new_cell(size=6):
    genes = np.zeros(size, np.int32)
    return Cell(genes=genes, square=genes[2:].reshape(2, -1))


def test_kernels_and_python_share_a_record_and_a_hook_follows_its_class():
    cells = [new_cell(), new_cell(8)]
    bump_all(Records(cells))
    bump_all(Records([Pair(cell=cells[0], values=np.array([1.0, 2.0]))]))
    assert [cell.genes.tolist() for cell in cells] == [[0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 1, 0, 0]]
    assert [(cell.calls, cell.total) for cell in cells] == [(1, 2.5), (1, 0.5)]


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value, protocol=5))])
def test_a_copy_is_apart_from_its_original_and_keeps_its_views(clone):
    original = Records([new_cell()])
    twin = clone(clone(original))
    bump_all(twin)
    assert (twin[0].genes[4], twin[0].calls) == (1, 1)
    assert (original[0].genes[4], original[0].calls) == (0, 0)


def test_a_record_refuses_what_a_kernel_would_misread():
    with pytest.raises(TypeError, match="square"):
        Cell(genes=np.zeros(3))
    with pytest.raises(TypeError, match="dimensions"):
        Cell(genes=np.zeros(3), square=np.zeros(3))
    with pytest.raises(TypeError, match="not a Cell"):
        Pair(cell=3, values=np.zeros(1))
    with pytest.raises(TypeError, match="cannot replace"):
        Records([new_cell()])[0] = Pair(cell=new_cell(), values=np.zeros(1))


def test_random_numbers_are_uniform():
    rng = new_rng(np.random.default_rng(0))
    assert stats.chisquare(np.bincount([below(rng, 7) for _ in range(7000)])).pvalue > 0.01
    counts = np.bincount([roulette(rng, np.array([1.0, 0, 3, 0])) for _ in range(4000)], minlength=4)
    assert counts[1] == counts[3] == 0
    assert stats.chisquare(counts[[0, 2]], [1000, 3000]).pvalue > 0.01
    orders = np.tile(np.arange(3), (3000, 1))
    for order in orders:
        shuffle(rng, order)
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert stats.chisquare(counts).pvalue > 0.01


CALLER = """
import logging, sys
from toy.outer import outer
logging.basicConfig(stream=sys.stdout, format="%(message).9s")
print(outer(1))
"""


def test_the_cache_is_reused_until_a_callee_changes_and_is_never_needed(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "__init__.py").touch()
    head = "from shopgym.problems.jit import kernel\n"
    (tmp_path / "toy" / "outer.py").write_text(
        f"{head}from .inner import inner\n@kernel\ndef outer(x): return inner(x)"
    )

    def run(step, cache=tmp_path / "cache"):
        (tmp_path / "toy" / "inner.py").write_text(f"{head}@kernel\ndef inner(x): return x + {step}")
        return python(CALLER, tmp_path, SHOPGYM_CACHE=str(cache), PYTHONDONTWRITEBYTECODE="1").split()

    assert run(1) == ["compiling", "2"]
    assert run(1) == ["2"]
    assert run(5) == ["compiling", "6"]
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:100])
    assert run(5) == ["compiling", "6"]
    assert run(5, cache=tmp_path / "toy" / "inner.py" / "unwritable") == ["compiling", "6"]
