"""Whether `auto` gains by starting batching from the dispatch agent's schedules: its lead over plain `control`."""

from common import header, line
from contests import fronts, measures, verdict

import shopgym

if __name__ == "__main__":
    header("Batches", "0.2 s", "1 s")
    for batches in (400,):
        instances, cells = [shopgym.generate("batching", "large", seed, batches=batches) for seed in range(20)], []
        for seconds in (0.2, 1):
            values = measures(
                [fronts([(name, {"seconds": seconds}) for name in ("auto", "control")], each) for each in instances]
            )
            cells.append(verdict(values[:, 0] - values[:, 1], 3))
        line([batches, *cells])
