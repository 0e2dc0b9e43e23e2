"""Outlines from CAD files, read with other means than Camwright's own."""

import cadquery
import dxfgrabber
import numpy as np
from scipy.interpolate import BSpline


def dxf_points(path, layer="PROFILE", density=4000):
    """With dxfgrabber, which shares no code with ezdxf."""
    pieces = []
    for entity in dxfgrabber.readfile(str(path)).entities:
        if entity.layer != layer:
            continue
        assert tuple(entity.extrusion or (0, 0, 1)) == (0, 0, 1)
        if entity.dxftype == "ARC":
            sweep = (entity.end_angle - entity.start_angle) % 360
            angles = np.radians(entity.start_angle + np.linspace(0, sweep, density))
            pieces.append(complex(*entity.center[:2]) + entity.radius * np.exp(1j * angles))
        elif entity.dxftype == "SPLINE":
            poles = np.array([complex(*point[:2]) for point in entity.control_points])
            pieces.append(
                BSpline(entity.knots, poles, entity.degree)(np.linspace(0, entity.knots[-1], density))
            )
        else:
            assert entity.is_closed
            corners = np.array([complex(*point[:2]) for point in entity.points])
            for start, end, bulge in zip(corners, np.roll(corners, -1), entity.bulge, strict=True):
                turn = 4 * np.arctan(bulge)
                shares = np.linspace(0, 1, max(density // 10, int(density * abs(turn) / 2)))
                pieces.append(start + (end - start) * np.expm1(1j * turn * shares) / np.expm1(1j * turn))
    chain = [pieces.pop(0)]
    while pieces:  # end to end, since a DXF arc always runs anticlockwise
        options = [
            (abs(piece[::way][0] - chain[-1][-1]), index, way)
            for index, piece in enumerate(pieces)
            for way in (1, -1)
        ]
        gap, index, way = min(options)
        assert gap < 1e-6
        chain.append(pieces.pop(index)[::way])
    assert abs(chain[-1][-1] - chain[0][0]) < 1e-6
    return np.concatenate(chain)


def step_solid(path):
    (solid,) = cadquery.importers.importStep(str(path)).solids().vals()
    return solid


def step_points(path):
    edges = cadquery.Workplane(obj=step_solid(path)).faces(">Z").val().outerWire().Edges()
    places = [edge.positions(np.linspace(*edge.bounds(), 4000), mode="parameter") for edge in edges]
    return np.array([complex(place.x, place.y) for each in places for place in each])
