"""Measure the engine and the reference against their targets, for the table of docs/timings.md.

    MULTIVAW_DATA=DIR python benchmarks/speed.py [PART ...]

A PART, such as `tree`, prints only its own rows; `--help` lists them.

Needs the extra `bench`. The output is Markdown, to paste into that page, which also gives the
method. A missed target is printed as MISSED, and makes the exit status 1.
"""

import argparse
import multiprocessing
import os
import platform
import re
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path

import mpmath
import numpy as np
from speed_inputs import caterpillar, full_m5, gaps, grouped, labour_shaped, m5_tree, with_gaps
from speed_peers import padasip_rls, river_bayesian
from threadpoolctl import threadpool_limits

from multivaw import FTRL, VAW, MultiVAW, MultiVAWOHF, rotations
from multivaw_forecast.core.arrays import Floats
from multivaw_forecast.engine import backtest
from multivaw_forecast.engine.inputs import Summing
from proofs_check.core.games import play
from proofs_check.datasets import DataMissing, Dataset, load

# A row of the table holds the work, what was measured, the target, and the outcome.
Row = tuple[str, str, str, str]
NAMES = {"metavaw": "MetaVAW", "multivaw": "MultiVAW-OHF", "ftrl": "FTRL", "ogd": "OGD"}


def fastest(*works: Callable[[], object], repeats: int) -> list[float]:
    """The best time of each work. They take turns, so that a busy spell slows them all."""
    best = [np.inf] * len(works)
    for _ in range(repeats):
        for i, work in enumerate(works):
            start = time.process_time()
            work()
            best[i] = min(best[i], time.process_time() - start)
    return best


def outcome(met: bool) -> str:
    return "met" if met else "MISSED"


def labour_data() -> Dataset:
    folder = os.environ.get("MULTIVAW_DATA")
    return load("labour", Path(folder) if folder else None)


def labour() -> Iterator[Row]:
    data = labour_data()
    peers = [partial(peer, data.Y, data.X, 1.0) for peer in (padasip_rls, river_bayesian)]
    padasip, river = fastest(*peers, repeats=3)
    yield "padasip's RLS, Labour, one for each series", f"{padasip * 1e3:.0f} ms", "", ""
    yield "river's BayesianLinearRegression, the same", f"{river * 1e3:.0f} ms", "", ""
    for method, target in ("metavaw", 150), ("multivaw", 40):
        (ours,) = fastest(partial(backtest, data.Y, data.S, data.X, method), repeats=30)
        ratio = min(padasip, river) / ours
        measured = f"{ours * 1e3:.1f} ms: {ratio:.0f}× faster than the faster peer"
        yield f"{NAMES[method]}, Labour", measured, f"≥ {target}×", outcome(ratio >= target)


def reference() -> Iterator[Row]:
    data = labour_data()
    dm = data.S.shape[1] * data.X.shape[1]

    def plain() -> None:
        A, b = np.eye(dm), np.zeros(dm)
        for x, y in zip(data.X, data.Y, strict=True):
            X = np.kron(x[None], data.S)
            A += X.T @ X
            X @ np.linalg.solve(A, b)
            b += X.T @ y

    def checked() -> None:
        play(MultiVAWOHF(1.0), [data.S] * len(data.Y), data.X, data.Y)

    formula, ours = fastest(plain, checked, repeats=2)
    measured = f"{ours:.1f} s: {ours / formula:.1f}× the plain formula ({formula:.1f} s)"
    yield "the reference's `MultiVAWOHF`, Labour", measured, "≤ 8×", outcome(ours <= 8 * formula)


def by_rotations() -> Iterator[Row]:
    """A round of rotations.py beside one of the public class, and how its time grows."""
    T, rng = 20, np.random.default_rng(0)

    def a_round(n: int, d: int) -> tuple[float, float]:
        Xs, ys = rng.normal(size=(T, n, d)), rng.normal(size=(T, n))
        lists = Xs.tolist(), ys.tolist()
        ours, public = fastest(
            lambda: play(rotations.MultiVAW(1.0, d), *lists),
            lambda: play(MultiVAW(1.0), Xs, ys),
            repeats=5,
        )
        return ours / T, public / T

    times = {shape: a_round(*shape) for shape in [(1, 4), (1, 13), (4, 32), (16, 32), (4, 128)]}
    for (n, d), (ours, public) in times.items():
        measured = f"{ours * 1e3:.3f} ms; the public `MultiVAW` takes {public * 1e3:.2f} ms"
        yield f"A round of `rotations.MultiVAW`, n_t = {n}, d = {d}", measured, "", ""
    # If the time grows as n_t d², these factors are 4 and 16. A fifth more is allowed for noise.
    for work, shape, target in ("n_t = 4 → 16", (16, 32), 4.8), ("d = 32 → 128", (4, 128), 19.2):
        factor = times[shape][0] / times[4, 32][0]
        yield (
            f"the same, {work}",
            f"{factor:.1f}× the time",
            f"≤ {target}×",
            outcome(factor <= target),
        )


def accuracy() -> Iterator[Row]:
    """Each one beside its own algorithm in 60 digits: the peers compute ridge, not VAW."""
    data = labour_data()
    Y, X = data.Y[:200, :1], data.X[:200].copy()
    X[:, 0] = data.dates[:200].astype("datetime64[s]").astype(float)
    precise = np.vectorize(mpmath.mpf, otypes=[object])
    for lam in 1.0, 1e-8:
        vaw, ridge = np.empty(Y.shape), np.empty(Y.shape)
        with mpmath.workdps(60):
            scalar, ftrl = VAW(mpmath.mpf(lam)), FTRL(mpmath.mpf(lam))
            for t, (x, y) in enumerate(zip(precise(X), precise(Y), strict=True)):
                vaw[t], ridge[t] = scalar.predict(x), ftrl.predict(x[None])
                scalar.update(x, y[0])
                ftrl.update(x[None], y)
        with np.errstate(all="ignore"):
            gaps = {
                "MetaVAW": backtest(Y, [[1]], X, "metavaw", lam) - vaw,
                "FTRL": backtest(Y, [[1]], X, "ftrl", lam) - ridge,
                "padasip": padasip_rls(Y, X, lam) - ridge,
                "river": river_bayesian(Y, X, lam) - ridge,
            }
        errors = {name: np.abs(gap).max() / np.abs(Y).max() for name, gap in gaps.items()}
        yield (
            f"Error ÷ largest y, t in Unix seconds, λ = {lam:g}",
            ", ".join(f"{name} {error:.0e}" for name, error in errors.items()),
            "≤ 1e-9 (ours)",
            outcome(errors["MetaVAW"] <= 1e-9 and errors["FTRL"] <= 1e-9),
        )


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _m5_in_own_process(coherent: bool) -> tuple[float, float, float]:
    Y, S, X = full_m5(coherent)
    with threadpool_limits(1):
        copy, ours = fastest(Y.copy, partial(backtest, Y, S, X), repeats=3)
    return copy, ours, _peak_bytes() / Y.nbytes


def m5() -> Iterator[Row]:
    for coherent, target in (True, 8), (False, 25):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            copy, ours, memory = pool.apply(_m5_in_own_process, (coherent,))
        yield (
            f"MetaVAW, full M5 shape, {'coherent' if coherent else 'incoherent'} Y",
            f"{ours:.2f} s: {ours / copy:.1f}× one copy of Y ({copy:.2f} s)",
            f"≤ {target}×",
            outcome(ours <= target * copy),
        )
        yield "its peak memory, whole process", f"{memory:.2f}× Y", "≤ 2.5×", outcome(memory <= 2.5)


def _extra_memory(work: Callable[[], Floats]) -> float:
    """Peak MB allocated by the work, less its output."""
    tracemalloc.start()
    output = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - output.nbytes) / 1e6


def _repeat(work: Callable[[], object], times: int) -> None:
    for _ in range(times):
        work()


def scaling() -> Iterator[Row]:
    """At λ = 100 no round is doubtful, so none is played twice. Each shorter run with a fixed S
    fills the engine's buffer of features."""
    cases = [(method, 2600 if method == "ogd" else 5000, False) for method in NAMES]
    cases.append(("multivaw", 240, True))
    for method, rounds, changing in cases:
        works = []
        for length in rounds, 10 * rounds:
            Y, S, X = labour_shaped(length)
            observed = gaps(Y.shape) if changing else None
            works.append(partial(backtest, Y, S, X, method, 100.0, observed=observed))
        # Ten short runs in a row are as exposed to a busy machine as the long one is.
        ten, long = fastest(partial(_repeat, works[0], 10), works[1], repeats=4)
        short = ten / 10
        before, after = map(_extra_memory, works)
        yield (
            f"{NAMES[method]}{', changing S_t' * changing}, {rounds:,} → {10 * rounds:,} rounds",
            f"{long / short:.1f}× the time; extra memory {before:.1f} → {after:.1f} MB",
            "≤ 12×; flat",
            outcome(long <= 12 * short and after <= 1.1 * before + 0.1),
        )


def costs() -> Iterator[Row]:
    data = labour_data()
    run = partial(backtest, data.Y, data.S, data.X, "multivaw")
    sweep = partial(run, np.logspace(-5, 5, 200))
    one, many = fastest(run, sweep, repeats=3)
    yield "MultiVAW-OHF, Labour, 200 λ", f"{many * 1e3:.0f} ms: {many / one:.0f}× one λ", "", ""


def _run_with_gaps(S: Summing, rounds: int, season: int, lam: float = 1.0) -> Callable[[], Floats]:
    Y, X, observed = with_gaps(S, rounds, season)
    return partial(backtest, Y, S, X, "multivaw", lam, observed=observed)


def tree() -> Iterator[Row]:
    """MultiVAW-OHF with 5% of the values missing. Doubling S and √λ leaves a game as it is, but
    makes the engine take its dense form."""
    S, rounds = grouped(288, 72, 12), 24
    runs = _run_with_gaps(S, rounds, 12), _run_with_gaps(2 * S, rounds, 12, lam=4.0)
    ours, dense = fastest(partial(_repeat, runs[0], 10), runs[1], repeats=2)
    ratio = 10 * dense / ours
    measured = f"{ours / rounds * 100:.2f} ms a round: {ratio:.0f}× faster than the dense form"
    yield "Gaps in a tree of 288 leaves, m = 13", measured, "≥ 300×", outcome(ratio >= 300)

    data = labour_data()
    run = partial(backtest, data.Y, data.S, data.X, "multivaw")
    fixed, ours = fastest(run, partial(run, observed=gaps(data.Y.shape)), repeats=10)
    measured = f"{ours * 1e3:.0f} ms: {ours / fixed:.0f}× fixed S"
    yield "Gaps in Labour", measured, "≤ 30×", outcome(ours <= 30 * fixed)


def tree_shapes() -> Iterator[Row]:
    for leaves in 300, 3000:
        runs = [_run_with_gaps(grouped(d, 100, 10), 48, 7) for d in (leaves, 10 * leaves)]
        ten, large = fastest(partial(_repeat, runs[0], 10), runs[1], repeats=3)
        before, after = map(_extra_memory, runs)
        yield (
            f"Gaps in a tree, {leaves:,} → {10 * leaves:,} leaves",
            f"{10 * large / ten:.1f}× the time; extra memory {before:.0f} → {after:.0f} MB",
            "≤ 12×; ≤ 12×",
            outcome(10 * large <= 12 * ten and after <= 12 * before),
        )
    shapes = grouped(2046), grouped(1024, *(2**k for k in range(1, 10))), caterpillar(1024)
    flat, *deep = fastest(*(_run_with_gaps(S, 96, 7) for S in shapes), repeats=3)
    for name, ours in zip(("binary tree of depth 10", "tree of depth 1,023"), deep, strict=True):
        measured = f"{ours / flat:.1f}× a total above 2,046 leaves"
        yield f"Gaps in a {name}, 2,047 nodes", measured, "≤ 4×", outcome(ours <= 4 * flat)


def _tree_m5_in_own_process() -> tuple[float, float]:
    run, start = _run_with_gaps(m5_tree(), 1941, 7), time.process_time()
    with threadpool_limits(1):
        forecasts = run()
    return time.process_time() - start, (_peak_bytes() - 2 * forecasts.nbytes) / 2**30


def tree_m5() -> Iterator[Row]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        seconds, memory = pool.apply(_tree_m5_in_own_process)
    measured = f"{seconds:.0f} s; {memory:.2f} GiB beyond Y and the forecasts"
    yield "Gaps in a tree of M5's size, 1,941 days", measured, "< 2 GiB", outcome(memory < 2)


def machine() -> str:
    """The processor and the software, as the sentence that goes under the table."""
    cpuinfo = Path("/proc/cpuinfo")  # On Linux, `platform.processor` does not name the model.
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = model[1] if model else platform.processor()
    libraries = ", ".join(f"{x} {version(x)}" for x in ("numpy", "scipy", "padasip", "river"))
    return (
        f"Measured on {os.cpu_count()} cores ({processor}), with {platform.system()} "
        f"{platform.machine()}, Python {platform.python_version()},\n{libraries}."
    )


def main() -> int:
    every = (
        labour,
        reference,
        by_rotations,
        accuracy,
        m5,
        scaling,
        costs,
        tree,
        tree_shapes,
        tree_m5,
    )
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(
        description="Measure the engine and the reference against their targets."
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    chosen = parser.parse_args().parts or list(parts)
    for unknown in set(chosen) - set(parts):
        parser.error(f"unknown part {unknown!r}")
    missed = False
    print("| work | measured | target | outcome |\n| --- | --- | --- | --- |")
    with threadpool_limits(1):
        for name in chosen:
            try:
                for row in parts[name]():
                    print(f"| {' | '.join(row)} |", flush=True)
                    missed |= row[3] == "MISSED"
            except DataMissing as error:
                print(f"| {name} | {error} | | skipped |")
    print(f"\n{machine()}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
