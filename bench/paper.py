"""dyadic-prox against mirror prox, and what each of its parts buys."""

import itertools

from bench import games
from bench.support import duration, geometric_mean, heading, row, target
from bench.variants import JUDGE, REPLIES, SEARCH, SIZE, VENTURES, Variant, on_all_cores

EPSILON = 1e-4
BUDGET = 400_000

DYADIC, PRINTED = Variant("dyadic-prox"), Variant("dyadic-prox", REPLIES)
FIXED, ADAPTIVE = Variant("mirror-prox"), Variant("mirror-prox", adaptive_step=True)
SUBSPACE = Variant("subspace")
ABLATIONS = {
    "nothing": DYADIC,
    "dyadic centres": Variant("prox-point"),
    "the Judge": Variant("dyadic-prox", JUDGE),
    "the search": Variant("dyadic-prox", SEARCH),
    "ventures": Variant("dyadic-prox", VENTURES),
    "replies": PRINTED,
    "  and centres": Variant("prox-point", REPLIES),
    "  and the Judge": Variant("dyadic-prox", REPLIES | JUDGE),
    "  and the search": Variant("dyadic-prox", REPLIES | SEARCH),
}


def count(variant: Variant, name: str) -> int:
    return variant.play(name, EPSILON, BUDGET).matvecs


def main() -> None:
    seconds = {name: DYADIC.play(name, EPSILON, BUDGET).seconds for name in games.ALL}
    cases = list(itertools.product([FIXED, ADAPTIVE, SUBSPACE, *ABLATIONS.values()], games.ALL))
    counts = dict(zip(cases, on_all_cores(count, cases), strict=True))
    means = {variant: geometric_mean(counts[variant, name] for name in games.ALL) for variant, _ in cases}

    heading(f"Size {SIZE}: matvecs to {EPSILON:g}, of at most {BUDGET}")
    row("game", "dyadic-prox", "no replies", "mirror-prox", "adaptive", "subspace", "dyadic's time")
    compared = (DYADIC, PRINTED, FIXED, ADAPTIVE, SUBSPACE)
    for name in games.ALL:
        row(name, *(counts[variant, name] for variant in compared), duration(seconds[name]))
    row("geometric mean", *(round(means[variant]) for variant in compared))
    fixed, adaptive, slowest = means[FIXED] / means[DYADIC], means[ADAPTIVE] / means[DYADIC], max(seconds.values())
    target("15 times fewer matvecs than fixed-step mirror prox", f"{fixed:.0f} times", fixed >= 15)
    target("fewer than adaptive mirror prox", f"{adaptive:.0f} times", adaptive > 1)
    target("no game over 30 s", duration(slowest), slowest <= 30)

    heading("The same, with parts of dyadic-prox left out")
    row("left out", "".join(f"{name:>9}" for name in (*games.ALL, "mean")))
    for label, variant in ABLATIONS.items():
        row(label, "".join(f"{counts[variant, name]:9}" for name in games.ALL) + f"{means[variant]:9.0f}")


if __name__ == "__main__":
    main()
