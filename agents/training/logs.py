"""The logs of a training run, under `logs/`. Stable-Baselines3's logger writes them, for every algorithm."""

import importlib.util
from pathlib import Path
from typing import Any

from ...tools.errors import InputError
from .curves import Checkpoint


def require_tensorboard() -> None:
    if importlib.util.find_spec("tensorboard") is None:
        raise InputError("tensorboard: it is not installed; install shopgym with its extra 'tensorboard'")


class Log:
    """Torch is loaded only for TensorBoard, or by a learner that has loaded it already."""

    def __init__(self, folder: Path, tensorboard: bool) -> None:
        self._folder = folder / "logs"
        self._formats: list[Any] = []
        self._board: Any = None
        if tensorboard:
            from stable_baselines3.common.logger import TensorBoardOutputFormat

            self._board = TensorBoardOutputFormat(str(self._folder))
            self._formats.append(self._board)

    def for_torch(self, steps: int) -> Any:
        """A logger for a sitting that begins at so many steps."""
        from stable_baselines3.common.logger import CSVOutputFormat, Logger

        self._folder.mkdir(parents=True, exist_ok=True)
        self._formats.append(CSVOutputFormat(str(self._folder / f"progress-from-{steps}.csv")))
        return Logger(str(self._folder), self._formats)

    def note(self, point: Checkpoint) -> None:
        if self._board is not None:
            values = {"validation/return": point.validation_return, "validation/baseline": point.baseline_return}
            self._board.write(values, dict.fromkeys(values, ()), point.steps)

    def close(self) -> None:
        for each in self._formats:
            each.close()
