"""What the host pays for each member of an ensemble, as Markdown tables.

docs/ensembles.md gives the method. It needs 3 GB in the temporary folder, and exits with 1 if a
target is missed.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DEMO = ROOT / "examples/tidal_salt_wedge.toml"
RELEASED_DEMO = ROOT / "bench/cases/released_demo.toml"
PLAIN_RIVER = ROOT / "bench/cases/mississippi_plain.toml"
SHORT = ROOT / "bench/cases/many_members.toml"

QUANTILES = (
    'output.variables=["interface", "lower_velocity"]',
    "output.quantiles=[0.05, 0.5, 0.95]",
)
TEN_DAYS = "time.end=864000"
OWN_DRAG = (
    "parameters.drag=4e-4",
    "friction.interface_drag='drag'",
    "ensemble.sample.drag={uniform=[3e-4, 5e-4]}",
)
OWN_LEVEL = ("parameters.level=-17", "ensemble.sample.level={uniform=[-18.0, -16.0]}")
OWN_DREDGE = "works.cut={x=[5000.0, 25000.0], dredge_to='level - 2', width=230.0, side_slope=5.0}"
OWN_SILL = "works.sill={x=[131300.0, 131700.0], fill_to='level'}"


@dataclass(frozen=True)
class Cost:
    """Processor seconds for all the host does for a member, for building it, and for a step."""

    member: float
    build: float
    step: float
    peak_bytes: float


@dataclass(frozen=True)
class Ensemble:
    """A case whose first `stepped` members are replayed for all of them."""

    case: Path
    members: int
    stepped: int
    settings: tuple[str, ...] = ()

    def given(self, *settings: str) -> "Ensemble":
        return replace(self, settings=self.settings + settings)

    def cost(self, program: Path) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            words = [program, self.case, Path(folder) / "result.nc", self.stepped, *self.settings]
            command = [*map(str, words), f"ensemble.members={self.members}"]
            return Cost(**json.loads(subprocess.check_output(command)))


@dataclass(frozen=True)
class Bench:
    program: Path
    release: Path | None
    rounds: int

    def best(self, *trials: tuple[Path, Ensemble]) -> list[Cost]:
        """Each trial's least figures, over rounds in which the trials take turns."""
        rounds = [[each.cost(program) for program, each in trials] for _ in range(self.rounds)]
        return [
            Cost(*map(min, zip(*(vars(cost).values() for cost in costs), strict=True)))
            for costs in zip(*rounds, strict=True)
        ]


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    basis: str
    least: float = 0
    most: float = float("inf")

    def show(self) -> bool:
        met = self.least <= self.value <= self.most
        target = f"at least {self.least:g}" if self.least > 0 else f"at most {self.most:g}"
        verdict = "" if met else ", MISSED"
        print(f"| {self.label} | {self.value:.3g} | {target}{verdict} | {self.basis} |", flush=True)
        return met


def output_cost(bench: Bench, name: str, ensemble: Ensemble, end: float) -> Figure:
    """From the difference between 41 outputs and 2."""
    many, few = bench.best(
        *(
            (bench.program, ensemble.given(f"output={{every={every}}}", *QUANTILES))
            for every in (end / 40, end)
        )
    )
    cost = (many.member - few.member) / 39
    basis = f"{1e6 * cost:.1f} against {1e6 * few.step:.1f} µs"
    return Figure(f"An output with quantiles, in steps: {name}", cost / few.step, basis, most=2)


def works_cost(bench: Bench, name: str, ensemble: Ensemble) -> Figure:
    (cost,) = bench.best((bench.program, ensemble.given("output={variables=['lower_volume']}")))
    basis = f"{1e6 * cost.build:.0f} against {1e6 * cost.step:.1f} µs"
    return Figure(f"Building a member, in steps: {name}", cost.build / cost.step, basis, most=60)


def gains(bench: Bench, name: str, today: Ensemble, released: Ensemble) -> Iterator[Figure]:
    """`released` is the nearest case to `today` that the release can run."""
    if bench.release is None:
        return
    theirs, ours = bench.best((bench.release, released), (bench.program, today))
    basis = f"{1 / ours.member:.4g} against {1 / theirs.member:.4g} a second"
    gain = theirs.member / ours.member
    yield Figure(f"Members fed and stored, over the release's: {name}", gain, basis, least=5)


def memory_growth(bench: Bench, name: str, ensemble: Ensemble) -> Figure:
    few, many = (
        replace(ensemble, members=members).cost(bench.program).peak_bytes / 1e6
        for members in (10_000, 100_000)
    )
    label = f"Peak memory, 100,000 members over 10,000: {name}"
    return Figure(label, many / few, f"{many:.0f} against {few:.0f} MB", most=1.2)


def estuary_figures(bench: Bench) -> Iterator[Figure]:
    demo = Ensemble(DEMO, members=2000, stepped=32)
    released = Ensemble(RELEASED_DEMO, members=2000, stepped=8)
    four_tides = 178848.0
    yield output_cost(bench, "demo", demo, four_tides)
    yield output_cost(bench, "released demo, explicit", released, four_tides)
    yield works_cost(bench, "demo", replace(demo, members=500))
    demo, released = (replace(each, stepped=8) for each in (demo, released))
    yield from gains(bench, "demo", demo, released)
    yield from gains(
        bench,
        "demo, quantiles in place of fields",
        demo.given(QUANTILES[1]),
        released.given(QUANTILES[1]),
    )
    yield memory_growth(
        bench, "demo with quantiles", demo.given("output={every=89424}", *QUANTILES)
    )
    yield memory_growth(bench, "short members with all fields", Ensemble(SHORT, 0, stepped=8))


def river_figures(bench: Bench, reference: Path) -> Iterator[Figure]:
    data = reference / "data/mississippi"
    files = (
        f"channel.sections={json.dumps(str(data / 'sections.csv'))}",
        f"boundary.right.inflow.file={json.dumps(str(data / 'belle_chasse.csv'))}",
    )
    plain = Ensemble(PLAIN_RIVER, 20, 1, files + OWN_DRAG + OWN_LEVEL)
    hindcast = Ensemble(reference / "cases/mississippi_2023.toml", 100, 1, OWN_DRAG + OWN_LEVEL)
    for stepping, river in (
        ("implicit", hindcast.given("observations={}", "works={}")),
        ("explicit", plain),
    ):
        brief = replace(river, members=500).given(TEN_DAYS)
        name = f"Mississippi, {stepping}"
        yield output_cost(bench, name, replace(brief, members=1000, stepped=4), 864000.0)
        yield works_cost(bench, f"{name}, its own sill", brief.given(OWN_SILL))
        yield works_cost(bench, f"{name}, its own 20 km dredge", brief.given(OWN_DREDGE))
    yield from gains(
        bench,
        "Mississippi",
        hindcast.given("works.sill.fill_to='level'"),
        plain.given(
            "output.every=86400", "channel.bed_offset='abs(x - 131500) < 250 ? level + 24 : 0'"
        ),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="halocline_feed")
    parser.add_argument("--release", type=Path, help="halocline_feed, built against the release")
    parser.add_argument("--reference", type=Path, help="the folder with the Mississippi's case")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    bench = Bench(options.program, options.release, options.rounds)

    print("| Figure | Measured | Target | From |\n|---|--:|---|---|")
    met = [figure.show() for figure in estuary_figures(bench)]
    if options.reference and (options.reference / "cases/mississippi_2023.toml").exists():
        met += [figure.show() for figure in river_figures(bench, options.reference.resolve())]
    else:
        print("\nThe Mississippi is skipped: its case and survey were not found.")
    if bench.release is None:
        print("\nThe comparison with the release is skipped: it was not built.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
