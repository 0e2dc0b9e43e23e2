"""The labels of a drawn linkage in a scene: each point's name, and each link's name and lengths."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from camwright.mechanism.schematic import Schematic
from camwright.messages import Units
from camwright.units import Points

__all__ = ["SceneLabel", "scene_labels"]

# An arm that is shorter than this share of the whole linkage has no label, unless it is its link's longest.
_LEAST_LABELLED = 0.2
_AROUND = np.exp(1j * np.pi / 4 * np.array([1, 3, 7, 5, 2, 0, 6, 4]))


class SceneLabel(NamedTuple):
    """A text keeps this `offset` from a `point` of a `link`. `half` is half its width and height, as one vector."""

    style: str
    text: str
    link: str
    point: complex
    offset: complex
    half: complex


def scene_labels(schematic: Schematic, units: Units, font: float) -> list[SceneLabel]:
    """Each label takes the first place at rest that is clear of the bars and of the labels before it."""
    bars = [bar for own in schematic.bars.values() for bar in own]
    taken: Points = np.concatenate([np.empty(0, complex), *(np.linspace(*bar, 40) for bar in bars)])
    labels = []
    for style, text, link, points in _texts(schematic, units):
        half = font * complex(0.3 * len(text), 0.55)
        offsets = (half.real + 0.4 * font) * _AROUND.real + 1j * (half.imag + 0.4 * font) * _AROUND.imag
        options = [(point, complex(offset)) for point in points for offset in offsets]
        gaps = np.array([taken - point - offset for point, offset in options])
        covered = ((np.abs(gaps.real) < half.real) & (np.abs(gaps.imag) < half.imag)).sum(axis=1)
        point, offset = options[covered.argmin()]
        labels.append(SceneLabel(style, text, link, point, offset, half))
        box = np.add.outer(np.linspace(-1, 1, 9) * half.real, np.linspace(-1j, 1j, 9) * half.imag)
        taken = np.append(taken, point + offset + box)
    return labels


def _texts(schematic: Schematic, units: Units) -> Iterator[tuple[str, str, str, Sequence[complex]]]:
    """Yield each label's style, text and link, and the points at rest that it may stand beside."""
    spec, points = schematic.mechanism.spec, schematic.drawn_points
    places = np.array([point for _, point in points.values()])
    yield from (("point", name, link, [point]) for name, (link, point) in points.items())
    for link, drawn in spec.drawn_links.items():
        arms = (
            [(points[start][1], points[end][1]) for start, end in spec.linkage.arms(link)]
            if spec.linkage
            else []
        )
        for number, (start, end) in enumerate(sorted(arms, key=lambda arm: -abs(arm[1] - arm[0]))):
            length, along = (
                f"{abs(end - start) / units.size('mm'):.4g}",
                start + (end - start) * np.array([0.5, 0.7, 0.3]),
            )
            if not number or abs(end - start) > _LEAST_LABELLED * np.abs(places - places[:, None]).max():
                yield "link", length if number else f"{link} {length}", link, along.tolist()
        if not arms:
            yield "link", link, link, [points[drawn.places[0]][1]]
