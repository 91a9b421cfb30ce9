"""The time to read a table of 100,000 operations, beside pandas' time to read just its cells, and to refuse a bomb."""

import contextlib
import tempfile
import timeit
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from common import header, line

import shopgym


def seconds(call: Callable[[], object]) -> str:
    return f"{np.median(timeit.repeat(call, number=1, repeat=3)):.2f}"


def refuse(path: Path) -> None:
    with contextlib.suppress(shopgym.InputError):
        shopgym.load(path)
        raise AssertionError("it was read")


if __name__ == "__main__":
    generator, count = np.random.default_rng(0), 100_000
    table = pd.DataFrame(
        {
            "Order": [f"order-{row // 20}" for row in range(count)],
            "Operation": 10 * (np.arange(count) % 20 + 1),
            "Work center": [f"cell {number}" for number in generator.integers(50, size=count)],
            "Duration": generator.integers(1, 1000, count) / 10,
            "Due date": np.arange(count) // 20 + 1000,
        }
    ).sample(frac=1, random_state=0)
    with tempfile.TemporaryDirectory() as folder:
        text, book = Path(folder, "shop.csv"), Path(folder, "shop.xlsx")
        table.to_csv(text, sep=";", decimal=",", index=False)
        table.to_excel(book, index=False)
        assert shopgym.load(text) == shopgym.load(book) and shopgym.load(text).operations == count
        header("File", "`shopgym.load` (s)", "pandas (s)")
        line(["CSV", seconds(lambda: shopgym.load(text)), seconds(lambda: pd.read_csv(text, sep=";", decimal=","))])
        line(["Workbook", seconds(lambda: shopgym.load(book)), seconds(lambda: pd.read_excel(book, engine="openpyxl"))])
        plant, extras = Path(folder, "plant.xlsx"), generator.integers(30, size=(2, count))
        table.assign(Setup=extras[0], Operator=[f"worker {each}" for each in extras[1]]).to_excel(plant, index=False)
        assert shopgym.load(plant).parts() == ["setups", "workers", "due dates"]
        cells = seconds(lambda: shopgym.load(plant)), seconds(lambda: pd.read_excel(plant, engine="openpyxl"))
        line(["Workbook with setups and workers", *cells])
        with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/more.xml", "w") as part:
            part.writelines(bytes(2**20) for _ in range(1000))
        line(["Refusing a workbook that unpacks to 1 GB", seconds(lambda: refuse(book)), ""])
