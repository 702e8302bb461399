"""`halocline plot`."""

import argparse
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
from matplotlib.animation import FuncAnimation, writers
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from .. import plot
from . import PlotError
from ._case import draw_case, preview_of

_KINDS: dict[str, Callable[..., Figure | FuncAnimation]] = {
    "overview": plot.overview,
    "profile": plot.profile,
    "velocities": plot.velocities,
    "salinities": plot.salinities,
    "xt": plot.xt,
    "intrusion": plot.intrusion,
    "total": plot.total,
    "sensitivity": plot.sensitivity,
    "gauges": plot.gauges,
    "chance": plot.chance,
    "arrival": plot.arrival,
    "observations": plot.observations,
    "section": plot.section,
    "3d": plot.channel_3d,
    "animation": plot.animation,
}
_FILM_WRITERS = {"gif": "pillow", "mp4": "ffmpeg"}
_CHOICES = (
    "time",
    "member",
    "x",
    "parameter",
    "variable",
    "gauge",
    "threshold",
    "below",
    "name",
    "by",
)
# The kind that an option asks for when none is named; the first that applies wins.
_IMPLIED = {
    "x": "section",
    "parameter": "sensitivity",
    "name": "observations",
    "threshold": "chance",
    "variable": "gauges",
    "gauge": "gauges",
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="halocline plot", description="Draws a result, or a case before it is run."
    )
    add = parser.add_argument
    add("result", type=Path, metavar="OUT.nc|CASE.toml")
    add("-o", "--output", type=Path, metavar="FIGURE.png", help="default: beside the result")
    add("--kind", choices=_KINDS, help="default: overview, or animation for .gif and .mp4")
    add("--time", help="seconds since the start, '12 h' or a date; default: the last output")
    add("--member", type=int, metavar="INDEX", help="one member instead of the ensemble")
    add("--x", type=float, metavar="METRES", help="where a section is cut")
    add("--parameter", metavar="NAME", help="what sensitivity is drawn against")
    add("--variable", metavar="NAME", help="the total, or the gauges' variable, to draw")
    add("--gauge", metavar="NAME", help="one gauge, by name or by number from 0")
    add("--threshold", type=float, metavar="VALUE", help="default: output.surface_salinity")
    add("--below", action="store_true", default=None, help="falling under the threshold counts")
    add("--name", metavar="NAME", help="the set of observations to draw")
    split = parser.add_mutually_exclusive_group().add_argument
    split("--by", action="append", metavar="NAME", help="a parameter whose values are scenarios")
    split("--pool", dest="by", action="store_const", const=(), help="draw scenarios as one")
    add("--set", action="append", metavar="KEY=VALUE", help="override a key of a case")
    add("--dpi", type=int, help="default: 150, or 100 for an animation")
    return parser


def _is_case(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _case_picture(arguments: argparse.Namespace) -> Figure:
    for name in ("kind", *_CHOICES):
        if name != "member" and getattr(arguments, name) is not None:
            raise PlotError(f"--{name} applies to a result, and {arguments.result} is a case")
    if (arguments.member or 0) < 0:
        raise PlotError(f"there is no member {arguments.member}; they count from 0")
    preview = preview_of(arguments.result, arguments.member or 0, arguments.set or [])
    for warning in preview["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    return draw_case(preview)


def _result_picture(arguments: argparse.Namespace, kind: str) -> Figure | FuncAnimation:
    if arguments.set:
        raise PlotError(f"--set applies to a case, and {arguments.result} does not end in .toml")
    choices = {name: value for name in _CHOICES if (value := getattr(arguments, name)) is not None}
    for name in choices.keys() - inspect.signature(_KINDS[kind]).parameters.keys():
        raise PlotError(f"--{name} does not apply to --kind {kind}")
    return _KINDS[kind](arguments.result, **choices)


def _kind(arguments: argparse.Namespace) -> str:
    if _is_case(arguments.result):
        return "case"
    if arguments.kind:
        return str(arguments.kind)
    if arguments.output and arguments.output.suffix[1:].lower() in _FILM_WRITERS:
        return "animation"
    given = [kind for name, kind in _IMPLIED.items() if getattr(arguments, name) is not None]
    return given[0] if given else "overview"


def _output(arguments: argparse.Namespace, kind: str) -> Path:
    film = kind == "animation"
    tag = "" if kind == "overview" else f"-{kind}"
    beside = arguments.result.parent / f"{arguments.result.stem}{tag}.{'gif' if film else 'png'}"
    output: Path = arguments.output or beside
    formats = _FILM_WRITERS if film else FigureCanvasBase.get_supported_filetypes()
    ending = output.suffix[1:].lower()
    if ending not in formats:
        raise PlotError(f"{output}: the name must end in one of .{', .'.join(formats)}")
    if film and not writers.is_available(_FILM_WRITERS[ending]):
        raise PlotError(
            f"{output}: .{ending} needs {_FILM_WRITERS[ending]}; install it or use .gif"
        )
    if not output.parent.is_dir():
        raise PlotError(f"{output}: there is no folder {output.parent}")
    return output


def _draw(arguments: argparse.Namespace) -> Path:
    kind = _kind(arguments)
    output = _output(arguments, kind)
    if arguments.dpi is not None and not 10 <= arguments.dpi <= 1200:
        raise PlotError(f"--dpi {arguments.dpi} is outside 10 to 1200")

    picture = _case_picture(arguments) if kind == "case" else _result_picture(arguments, kind)
    with _replacing(output) as draft:
        if isinstance(picture, Figure):
            picture.savefig(draft, dpi=arguments.dpi or 150)
        else:
            writer = _FILM_WRITERS[output.suffix[1:].lower()]
            picture.save(draft, writer=writer, dpi=arguments.dpi or 100)
    return output


@contextmanager
def _replacing(output: Path) -> Iterator[Path]:
    """A draft that becomes `output` once it is whole, so that a full disk spoils nothing."""
    target = output.resolve()
    if target.exists() and not target.is_file():
        yield output
        return
    try:
        with TemporaryDirectory(prefix=".draft-", dir=target.parent) as folder:
            yield Path(folder, output.name)
            Path(folder, output.name).replace(target)
    except OSError as error:
        raise OSError(f"cannot write {output}: {error.strerror or error}") from None


def main(arguments: list[str] | None = None) -> int:
    matplotlib.use("Agg")
    try:
        print(f"Drew {_draw(_parser().parse_args(arguments))}")
    except (PlotError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, PlotError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
