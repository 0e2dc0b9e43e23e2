"""The multibody code Exudyn finds the toggle press's contact force from its cut file and its spec alone."""

import math

import exudyn
import ezdxf
import numpy as np
import pytest
from exudyn import itemInterface as items

from camwright.analysis.columns import cycle_columns
from camwright.cad.dxf import write_dxf
from camwright.cad.part import parts_of
from support.specs import changed, cycle_of, example

PRESS = example("toggle-press")
TOLERANCE = 0.02
SEGMENTS, STEPS = 7200, 1440
DEGREES = np.linspace(0, 360, STEPS, endpoint=False)
# The contact starts unloaded and rings, so the cam starts this many steps early, within its last dwell.
RUN_UP = 240
# Exudyn multiplies this, in N/m², by each segment's length and penetration. The roller sinks in about 0.02 mm.
CONTACT_STIFFNESS = 1e11
MM, GRAVITY = 1e-3, 9.80665


def outline(path):
    """Corners at equal angles, in metres and anticlockwise, so that each segment has the outside on its right."""
    curves = ezdxf.readfile(path).modelspace().query('*[layer=="PROFILE"]')
    points = np.array([complex(point.x, point.y) for curve in curves for point in curve.flattening(1e-6)])
    angles = np.linspace(0, math.tau, SEGMENTS, endpoint=False)
    radii = MM * np.interp(angles, np.angle(points), np.abs(points), period=math.tau)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])


def simulated(data, corners):
    """The contact force at the `DEGREES`. Nothing of Camwright is used here."""
    container = exudyn.SystemContainer()
    system = container.AddSystem()
    points = {name: MM * np.array([*place, 0]) for name, place in data["linkage"]["points"].items()}
    links = dict(data["linkage"]["links"])
    ground, origin = system.AddObject(items.ObjectGround()), np.zeros(3)
    speed, step = data["speed"] * math.tau / 60, 60 / data["speed"] / STEPS

    def marker(body, place):
        return system.AddMarker(items.MarkerBodyRigid(bodyNumber=body, localPosition=place))

    def rigid_body(mass, inertia, **state):
        node = system.AddNode(items.NodeRigidBody2D(**state))
        return system.AddObject(items.ObjectRigidBody2D(mass=mass, inertia=inertia, nodeNumber=node))

    # A link is pinned at each of its points to the last link that has it.
    at = {name: marker(ground, points[name]) for name in links.pop("frame")}
    for link in links.values():
        drawn = np.mean([points[name] for name in link["points"]], axis=0)
        centre = MM * np.array([*link["centre"], 0]) if "centre" in link else drawn
        body = rigid_body(link["mass"], link.get("inertia", 0), referenceCoordinates=centre)
        middle = marker(body, origin)
        system.AddLoad(items.LoadForceVector(markerNumber=middle, loadVector=[0, -GRAVITY * link["mass"], 0]))
        for name in link["points"]:
            own = marker(body, points[name] - centre)
            if name in at:
                system.AddObject(items.ObjectJointRevolute2D(markerNumbers=[at[name], own]))
            at[name] = own
        if "slides" in link:
            x, y = math.cos(math.radians(link["slides"])), math.sin(math.radians(link["slides"]))
            guide = {"axisMarker0": [x, y, 0], "normalMarker1": [-y, x, 0]}
            system.AddObject(
                items.ObjectJointPrismatic2D(markerNumbers=[marker(ground, centre), middle], **guide)
            )
            load = [-data["load"] * x, -data["load"] * y, 0]
            system.AddLoad(items.LoadForceVector(markerNumber=middle, loadVector=load))

    spring = data["closure"]
    system.AddObject(
        items.ObjectConnectorSpringDamper(
            markerNumbers=[at[name] for name in spring["between"]],
            referenceLength=math.dist(*(points[name] for name in spring["between"])),
            stiffness=spring["stiffness"] / MM,
            force=spring["preload"],
        )
    )

    # The cam is a weightless flywheel, too heavy to slow down. So its bearing carries just the contact force.
    cam = rigid_body(
        1, 1e9, initialCoordinates=[0, 0, -RUN_UP * step * speed], initialVelocities=[0, 0, speed]
    )
    axis = marker(cam, origin)
    bearing = system.AddObject(items.ObjectJointRevolute2D(markerNumbers=[marker(ground, origin), axis]))
    state = items.NodeGenericData(
        initialCoordinates=[-1, 0, 0] * SEGMENTS, numberOfDataCoordinates=3 * SEGMENTS
    )
    system.AddObject(
        items.ObjectContactCurveCircles(
            markerNumbers=[axis, at[data["follower"]["at"]]],
            nodeNumber=system.AddNode(state),
            circlesRadii=[MM * data["follower"]["roller_radius"]],
            segmentsData=exudyn.MatrixContainer(np.hstack([corners, np.roll(corners, -1, axis=0)])),
            contactStiffness=CONTACT_STIFFNESS,
        )
    )
    sensor = system.AddSensor(
        items.SensorObject(
            objectNumber=bearing, outputVariableType=exudyn.OutputVariableType.Force, storeInternal=True
        )
    )
    system.Assemble()

    settings = exudyn.SimulationSettings()
    settings.solution.file.write = False
    settings.solution.sensors.writePeriod = step
    settings.timeIntegration.numberOfSteps = RUN_UP + STEPS
    settings.timeIntegration.endTime = (RUN_UP + STEPS) * step
    settings.timeIntegration.generalizedAlpha.spectralRadius = 0  # which damps the ringing
    system.SolveDynamic(settings)
    rows = system.GetSensorStoredData(sensor)
    return np.interp(
        DEGREES, np.degrees(speed * (rows[:, 0] - RUN_UP * step)), np.hypot(rows[:, 1], rows[:, 2])
    )


def normal_force(data):
    return cycle_columns(cycle_of(data), DEGREES)["normal_force_n"]


def test_exudyn_finds_the_same_contact_force_on_the_cut_file(tmp_path):
    cycle = cycle_of(PRESS)
    (part,) = parts_of(cycle, "cam", cycle.spec.export)
    write_dxf(part, tmp_path / "cam.dxf")
    found, stated = simulated(PRESS, outline(tmp_path / "cam.dxf")), normal_force(PRESS)
    assert found == pytest.approx(stated, rel=TOLERANCE)
    assert (found.min(), found.max()) == pytest.approx((stated.min(), stated.max()), rel=TOLERANCE)

    # The comparison notices a wrong mass, although the load and the spring make most of the force.
    heavier = changed(PRESS, {"linkage.links.ram.mass": 18})
    assert found != pytest.approx(normal_force(heavier), rel=TOLERANCE)
