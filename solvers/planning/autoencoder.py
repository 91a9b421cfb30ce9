"""The autoencoder of GSPAE and SAEO."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import nn

from .run import PlanningRun

# The first optimiser of a process imports much of torch. That must not fall inside a run's budget.
torch.optim.Adam([nn.Parameter(torch.zeros(1))]).step()


class Autoencoder:
    """The paper's five layers of D, 3D/4, D/2, 3D/4 and D units. No hidden one is wider than `width`."""

    def __init__(self, run: PlanningRun, samples: np.ndarray, width: int, epochs: int) -> None:
        """Trains with Adam at 0.001, for so many epochs or until the budget ends."""
        size = samples.shape[1]
        outer = max(min(3 * size // 4, width), 1)
        inner = max(2 * outer // 3, 1)
        with _one_thread(), torch.random.fork_rng([]):
            torch.manual_seed(int(run.generator.integers(2**63)))
            self._encoder = nn.Sequential(nn.Linear(size, outer), nn.ReLU(), nn.Linear(outer, inner), nn.ReLU())
            self._decoder = nn.Sequential(nn.Linear(inner, outer), nn.ReLU(), nn.Linear(outer, size))
            network = nn.Sequential(self._encoder, self._decoder)
            optimiser, target = torch.optim.Adam(network.parameters(), lr=1e-3, fused=True), _centred(samples)
            for _ in range(epochs):
                if not run.proceed():
                    break
                optimiser.zero_grad()
                nn.functional.mse_loss(network(target), target).backward()
                optimiser.step()

    def encode(self, points: np.ndarray) -> np.ndarray:
        with _one_thread(), torch.no_grad():
            return self._encoder(_centred(points)).numpy()

    def decode(self, codes: np.ndarray) -> np.ndarray:
        with _one_thread(), torch.no_grad():
            return (self._decoder(torch.as_tensor(codes, dtype=torch.float32)) + 0.5).clamp(0, 1).numpy()


def _centred(points: np.ndarray) -> torch.Tensor:
    return torch.as_tensor(points, dtype=torch.float32) - 0.5


@contextmanager
def _one_thread() -> Iterator[None]:
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
