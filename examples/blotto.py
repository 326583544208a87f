"""Colonel Blotto from Python: build a game, follow its job, check the proof and read the strategies by name.

Two colonels split their troops among three fields. Each field goes to the larger force.

    python3 examples/blotto.py
"""

from itertools import islice, product

import numpy as np
from saddle_client import Client


def splits(troops: int) -> list[tuple[int, int, int]]:
    return [(a, b, troops - a - b) for a, b in product(range(troops + 1), repeat=2) if a + b <= troops]


def main() -> None:
    ours, theirs = splits(12), splits(10)
    fields_ahead = np.sign(np.array(ours)[:, np.newaxis] - np.array(theirs)).sum(axis=2)

    with Client() as client:
        job = client.submit(fields_ahead, epsilon=1e-8, row_labels=ours, column_labels=theirs, name="Blotto")
        for point in job.progress():
            print(f"after {point.matvecs} matvecs the gap is at most {point.gap_bound:.1e}")
        result = job.wait()

    proof = result.verify(fields_ahead)
    print(f"With 12 troops against 10 we end {result.value:.6f} fields ahead on average (gap {proof.gap:.1e}).")
    print("The splits to use most:")
    for split, weight in islice(result.by_row.items(), 5):
        print(f"  {weight:6.1%}  {split}")


if __name__ == "__main__":
    main()
