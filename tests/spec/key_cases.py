"""For every key of the schema, one change that must show in a result.

A case is `Section.key: (base, path, value)`, and perhaps other changes that the key needs around it.
"""

from importlib import import_module
from pathlib import Path

from support.specs import changed, example, random_spec

SLIDER = example("slider-offset")
ROCKER, FLAT, COUPLER, LEVER, CRANK, FOUR_BAR = (
    random_spec(f"{kind}-spring-ccw")
    for kind in (
        "oscillating-roller", "oscillating-flat", "coupler-roller",
        "lever_slider-roller", "slider_crank-roller", "four_bar-roller",
    )
)  # fmt: skip
GROOVE = changed(SLIDER, {"closure": {"type": "groove"}})
PAIR, ROCKER_PAIR, COUPLER_PAIR = (
    random_spec(f"{kind}-roller-conjugate-ccw") for kind in ("translating", "oscillating", "coupler")
)
BOLTED = changed(SLIDER, {"cam.bolts": {"count": 3, "diameter": 5, "circle": 50}})
HUBBED = changed(SLIDER, {"cam.hub": {"diameter": 40, "length": 10}})
RATED = changed(SLIDER, {"follower.roller_rating": 9000})
GUIDED = changed(SLIDER, {"follower.guide": {"friction": 0.1, "length": 60, "overhang": 40}})
ELASTIC = changed(SLIDER, {"dynamics": {"stiffness": 5000}})
TWISTING = changed(ELASTIC, {"dynamics.shaft_stiffness": 200, "dynamics.shaft_inertia": 0.002})
ROWS = [[0, 0], [10, 100], [22, 300]]
LOADED = changed(SLIDER, {"load": {"over": "position", "table": ROWS}})
FILED = changed(LOADED, {"load.table": {"file": "loads.xlsx", "sheet": "One", "columns": ["A", "B"]}})


def with_law(**law):
    return changed(SLIDER, {"motion.1.law": law})


SCCA, OPTIMAL = with_law(name="scca"), with_law(name="optimal", degree=9)
SPLINE = with_law(coefficients=[0, 0, 0, 0.3, 1, 1, 1], degree=5)
TABLE = with_law(table=[[0, 0], [30, 3], [55, 13], [80, 20], [110, 22]])
SOLVED = changed(SLIDER, {"motion.1.law": None, "motion.1.start": {"velocity": 0, "acceleration": 0}})
HUMP = changed(
    SLIDER, {"motion.2": {"excursion": 1, "over": 40, "law": {"coefficients": [0, 0, 16, -32, 16]}}}
)
VARIED = changed(SLIDER, {"optimize": {"vary": {"cam.base_radius": [40, 60]}}})
FREED = changed(SLIDER, {"optimize": {"minimize": "peak_torque", "laws": {"degree": 7, "segments": [1]}}})
SHORTENED = changed(SLIDER, {"minimize_phase": {"segments": [1, 3]}})
SHAFT = changed(
    SLIDER, {"shaft": {"cams": [{"spec": SLIDER, "phase": 40}], "torque": [[0, 1], [180, 3], [360, 1]]}}
)
COOLED = changed(SLIDER, {"export.machining.coolant": {"start": "M88", "stop": "M89"}})
FANUC = changed(SLIDER, {"export.machining.controller": "fanuc"})
GROUND = changed(SLIDER, {"export.grinding.wheel_diameter": 40})
DRIVEN = changed(SLIDER, {"export.servo.tolerance": 0.05})
MOTORED = example("driven-slide")
BALANCED = changed(example("shuttle-balanced"), {"balancer.cam": {"base_radius": 70}})
SWUNG = changed(BALANCED, {"balancer.follower.type": "oscillating", "balancer.stroke": 15})

DUTIFUL = changed(ELASTIC, {"duty.speeds": [0, 620]})
LOOSE = changed(GROOVE, {"closure.clearance": 0.05})

# What `check` must show.
CHECKED = {
    "Spec.lobes": (changed(SLIDER, {"speed": 100, "motion.1.over": 60, "motion.3.over": 60}), "lobes", 2),
    "Gravity.direction": (SLIDER, "gravity", {"direction": 200}),
    "Translating.direction": (SLIDER, "follower.direction", 30),
    "Translating.lash": (SLIDER, "follower.lash", 0.2),
    "Limits.lash_speed": (changed(SLIDER, {"follower.lash": 0.2}), "limits.lash_speed", 100),
    "Oscillating.pivot": (
        changed(ROCKER, {"follower.pivot_distance": None, "follower.pivot": [150, 40]}),
        "follower.pivot",
        [40, 150],
    ),
    "Oscillating.rises": (ROCKER, "follower.rises", "ccw"),
    "Duty.usual": (DUTIFUL, "duty.usual", True),
    "Duty.speeds": (DUTIFUL, "duty.speeds", [0, 650]),
    **{
        f"Duty.{key}": (DUTIFUL, f"duty.{key}", [0.9, 1.1]) for key in ("load", "mass", "spring", "stiffness")
    },
    "Dynamics.natural_frequency": (
        changed(SLIDER, {"dynamics.natural_frequency": 200}),
        "dynamics.natural_frequency",
        300,
    ),
    "Limits.crossover_impact": (LOOSE, "limits.crossover_impact", 100),
    "Spec.format": (SLIDER, "format", 2),
    "Spec.name": (SLIDER, "name", "other"),
    "Spec.speed": (SLIDER, "speed", 500),
    "Cam.rotation": (SLIDER, "cam.rotation", "ccw"),
    "Cam.base_radius": (SLIDER, "cam.base_radius", 50),
    "Cam.max_radius": (
        changed(SLIDER, {"cam.base_radius": None, "cam.max_radius": 70}),
        "cam.max_radius",
        75,
    ),
    "Cam.width": (SLIDER, "cam.width", 10),
    "Cam.bore": (SLIDER, "cam.bore", 25),
    "Keyway.width": (SLIDER, "cam.keyway.width", 5),
    "Keyway.depth": (SLIDER, "cam.keyway.depth", 2),
    "Keyway.angle": (SLIDER, "cam.keyway.angle", 30),
    "Bolts.count": (BOLTED, "cam.bolts.count", 4),
    "Bolts.diameter": (BOLTED, "cam.bolts.diameter", 6),
    "Bolts.circle": (BOLTED, "cam.bolts.circle", 55),
    "Bolts.angle": (BOLTED, "cam.bolts.angle", 20),
    "Material.name": (SLIDER, "cam.material.name", "bronze"),
    "Material.modulus": (SLIDER, "cam.material.modulus", 150e3),
    "Material.poisson": (SLIDER, "follower.material.poisson", 0.2),
    "Translating.type": (SLIDER, "follower.type", "oscillating"),
    "Translating.contact": (
        FLAT_SLIDER := random_spec("translating-flat-spring-ccw"),
        "follower.contact",
        "knife",
    ),
    "Translating.roller_radius": (SLIDER, "follower.roller_radius", 10),
    "Translating.roller_width": (SLIDER, "follower.roller_width", 10),
    "Translating.roller_rating": (RATED, "follower.roller_rating", 8000),
    "Translating.roller_bearing": (RATED, "follower.roller_bearing", "ball"),
    "Translating.offset": (SLIDER, "follower.offset", 0),
    "Translating.mass": (SLIDER, "follower.mass", 1),
    "Guide.friction": (GUIDED, "follower.guide.friction", 0.2),
    "Guide.length": (GUIDED, "follower.guide.length", 80),
    "Guide.overhang": (GUIDED, "follower.guide.overhang", 50),
    "Oscillating.type": (ROCKER, "follower.type", "coupler"),
    "Oscillating.pivot_radius": (ROCKER, "follower.pivot_radius", 70),
    "Oscillating.pivot_distance": (ROCKER, "follower.pivot_distance", 148),
    "Oscillating.arm_length": (ROCKER, "follower.arm_length", 119),
    "Oscillating.face_offset": (FLAT, "follower.face_offset", 9),
    "Oscillating.inertia": (ROCKER, "follower.inertia", 0.02),
    "Oscillating.mass": (ROCKER, "follower.mass", 2),
    "Oscillating.centre": (ROCKER, "follower.centre", [60, 0]),
    "Coupler.type": (COUPLER, "follower.type", "translating"),
    "Coupler.pivots": (COUPLER, "follower.pivots.1", [192, 110]),
    "Coupler.hinges": (COUPLER, "follower.hinges.1", [20, 122]),
    "Coupler.point": (COUPLER, "follower.point", [0, 74]),
    "MassProperties.mass": (COUPLER, "follower.links.first.mass", 2),
    "MassProperties.inertia": (COUPLER, "follower.links.coupler.inertia", 0.01),
    "MassProperties.centre": (COUPLER, "follower.links.second.centre", [10, 10]),
    "MassProperties.moment": (FOUR_BAR, "follower.chain.1.rocker.moment", 2),
    "LeverSlider.type": (LEVER, "follower.chain.1.type", "slider_crank"),
    "LeverSlider.lever": (LEVER, "follower.chain.1.lever", 130),
    "LeverSlider.direction": (LEVER, "follower.chain.1.direction", 20),
    "LeverSlider.start_angle": (LEVER, "follower.chain.1.start_angle", 5),
    "LeverSlider.mass": (LEVER, "follower.chain.1.mass", 3),
    "SliderCrank.type": (CRANK, "follower.chain.1.type", "lever_slider"),
    "SliderCrank.rod_length": (CRANK, "follower.chain.1.rod_length", 100),
    "SliderCrank.offset": (CRANK, "follower.chain.1.offset", 140),
    "SliderCrank.rod_mass": (CRANK, "follower.chain.1.rod_mass", 1),
    "SliderCrank.rod_inertia": (CRANK, "follower.chain.1.rod_inertia", 0.01),
    "FourBar.type": (FOUR_BAR, "follower.chain.1.type", "lever_slider"),
    "FourBar.hinges": (FOUR_BAR, "follower.chain.1.hinges.1", [0, 105]),
    "FourBar.pivot": (FOUR_BAR, "follower.chain.1.pivot", [205, 15]),
    "Closure.type": (GROOVE, "closure.type", "conjugate"),
    "Closure.preload": (SLIDER, "closure.preload", 200),
    "Closure.stiffness": (SLIDER, "closure.stiffness", 15),
    "Closure.reserve": (
        changed(SLIDER, {"closure": {"type": "spring", "reserve": 0.5}}),
        "closure.reserve",
        0.7,
    ),
    "Closure.at": (LEVER, "closure.at", "member"),
    "Closure.clearance": (GROOVE, "closure.clearance", 0.1),
    "Closure.roller_radius": (PAIR, "closure.roller_radius", 9),
    "Closure.spacing": (PAIR, "closure.spacing", 190),
    "Closure.arm_length": (ROCKER_PAIR, "closure.arm_length", 118),
    "Closure.arm_angle": (ROCKER_PAIR, "closure.arm_angle", 65),
    "Closure.point": (COUPLER_PAIR, "closure.point", [0, -90]),
    "Load.over": (LOADED, "load.over", "cam_angle"),
    "Load.constant": (LOADED, "load.constant", 50),
    "Load.table": (LOADED, "load.table.3", [22, 400]),
    "Load.rise": (LOADED, "load.rise", ROWS),
    "Load.return": (LOADED, "load.return", ROWS),
    "TableFile.file": (FILED, "load.table.file", "missing.xlsx"),
    "TableFile.sheet": (FILED, "load.table.sheet", "Two"),
    "TableFile.columns": (FILED, "load.table.columns", ["A", "C"]),
    "TableFile.units": (FILED, "load.table.units", ["mm", "lbf"]),
    "Segment.rise": (SLIDER, "motion.1.rise", 20),
    "Segment.return": (SLIDER, "motion.3.return", 20),
    "Segment.excursion": (HUMP, "motion.2.excursion", 2),
    "Segment.dwell": (SLIDER, "motion.2.dwell", 30),
    "Segment.over": (SLIDER, "motion.1.over", 100),
    "Segment.through": (SOLVED, "motion.1.through", [[55, 12]]),
    "End.velocity": (SOLVED, "motion.1.start.velocity", 0.02),
    "End.acceleration": (SOLVED, "motion.1.start.acceleration", 0.002),
    "End.jerk": (SOLVED, "motion.1.start.jerk", 0),
    "End.neighbour": (changed(SOLVED, {"motion.1.start": {"velocity": 0}}), "motion.1.start.neighbour", True),
    "LawSpec.name": (SLIDER, "motion.1.law", "poly345"),
    "LawSpec.reverse": (TABLE, "motion.1.law.reverse", True),
    "LawSpec.constant_velocity": (SCCA, "motion.1.law.constant_velocity", 0.2),
    "LawSpec.midpoint": (SCCA, "motion.1.law.midpoint", 0.4),
    "LawSpec.sine": (SCCA, "motion.1.law.sine", 0.1),
    "LawSpec.cosine": (SCCA, "motion.1.law.cosine", 0.1),
    "LawSpec.coefficients": (SPLINE, "motion.1.law.coefficients.4", 0.5),
    "LawSpec.degree": (SPLINE, "motion.1.law.degree", 4),
    "LawSpec.knots": (SPLINE, "motion.1.law.knots", [0.4]),
    "LawSpec.table": (TABLE, "motion.1.law.table.3", [55, 12]),
    "LawSpec.tolerance": (TABLE, "motion.1.law.tolerance", 0.5),
    "LawSpec.minimize": (OPTIMAL, "motion.1.law.minimize", "velocity"),
    "LawSpec.velocity": (OPTIMAL, "motion.1.law.velocity", 1.7),
    "LawSpec.max_velocity": (OPTIMAL, "motion.1.law.max_velocity", 1.7),
    "LawSpec.acceleration": (
        with_law(name="optimal", degree=9, minimize="velocity"),
        "motion.1.law.acceleration",
        7,
    ),
    "LawSpec.jerk": (OPTIMAL, "motion.1.law.jerk", 60),
    "LawSpec.power": (OPTIMAL, "motion.1.law.power", 7),
    "LawSpec.family": (changed(OPTIMAL, {"motion.1.law.degree": 7}), "motion.1.law.family", "spline"),
    "LawSpec.size": (with_law(name="optimal", size=10), "motion.1.law.size", 12),
    "LawSpec.symmetric": (changed(OPTIMAL, {"motion.1.through": [[30, 4]]}), "motion.1.law.symmetric", True),
    "Dynamics.stiffness": (ELASTIC, "dynamics.stiffness", 4000),
    "Dynamics.damping": (ELASTIC, "dynamics.damping", 0.1),
    "Dynamics.shaft_stiffness": (TWISTING, "dynamics.shaft_stiffness", 100),
    "Dynamics.shaft_inertia": (TWISTING, "dynamics.shaft_inertia", 0.004),
    "Dynamics.shaft_damping": (TWISTING, "dynamics.shaft_damping", 0.1),
    "Dynamics.simulate": (ELASTIC, "dynamics.simulate", True),
    "Dynamics.speeds": (ELASTIC, "dynamics.speeds", [600, 650]),
    **{
        f"Limits.{key}": (SLIDER, f"limits.{key}", 7)
        for key in (
            "pressure_angle",
            "pressure_angle_return",
            "min_radius",
            "max_radius",
            "outer_radius",
            "convex_radius",
            "concave_radius",
            "contact_stress",
            "stress_coefficient",
            "wear_coefficient",
            "normal_force",
            "min_normal_force",
            "inertia_share",
            "torque",
            "velocity",
            "acceleration",
            "jerk",
            "joint_reaction",
            "clearance",
            "roller_speed",
        )
    },
    "Limits.transmission_angle": (CRANK, "limits.transmission_angle", 40),
    "Limits.face_length": (FLAT_SLIDER, "limits.face_length", 7),
    "Limits.bearing_life": (RATED, "limits.bearing_life", 7),
    "Limits.residual_vibration": (ELASTIC, "limits.residual_vibration", 7),
    "Limits.position_error": (ELASTIC, "limits.position_error", 7),
    "Limits.relations": (SLIDER, "limits.relations", ["cam.width <= 7"]),
}

# What the stages before the export must show.
DESIGNED = {
    "Optimize.maximize": (
        changed(VARIED, {"follower.roller_rating": 9000}),
        "optimize.maximize",
        "bearing_life",
    ),
    "Optimize.round_to": (VARIED, "optimize.round_to", 7),
    "Variable.step": (VARIED, "optimize.vary", {"cam.base_radius": {"bounds": [40, 60], "step": 7}}),
    "Segment.range": (SHORTENED, "motion.1.range", [100, 120]),
    "MinimizePhase.step": (SHORTENED, "minimize_phase.step", 5),
    "Optimize.minimize": (VARIED, "optimize.minimize", "cam_size"),
    "Variable.bounds": (VARIED, "optimize.vary", {"cam.base_radius": {"bounds": [40, 55]}}),
    "Variable.choices": (VARIED, "optimize.vary", {"cam.base_radius": {"choices": [50, 52]}}),
    "FreeLaws.family": (changed(FREED, {"optimize.laws.degree": 6}), "optimize.laws.family", "spline"),
    "FreeLaws.degree": (FREED, "optimize.laws.degree", 6),
    "FreeLaws.size": (
        changed(FREED, {"optimize.laws": {"family": "spline", "size": 7}}),
        "optimize.laws.size",
        8,
    ),
    "FreeLaws.segments": (FREED, "optimize.laws.segments", [3]),
    "FreeLaws.continuity": (FREED, "optimize.laws.continuity", "jerk"),
    "MinimizePhase.segments": (SHORTENED, "minimize_phase.segments", [1]),
    "MinimizePhase.equal": (SHORTENED, "minimize_phase.equal", True),
    "MinimizePhase.ratio": (SHORTENED, "minimize_phase.ratio", [1, 2]),
    "MinimizePhase.min_angle": (SHORTENED, "minimize_phase.min_angle", 105),
    "Shaft.torque": (SHAFT, "shaft.torque.2", [180, 5]),
    "Shaft.torque_grows_with_speed": (
        changed(SHAFT, {"balancer": BALANCED["balancer"]}),
        "shaft.torque_grows_with_speed",
        True,
    ),
    "Shaft.fluctuation": (SHAFT, "shaft.fluctuation", 0.05),
    "ShaftCam.spec": (SHAFT, "shaft.cams.1.spec.load", 80),
    "ShaftCam.phase": (SHAFT, "shaft.cams.1.phase", 90),
    "ShaftCam.phase_range": (SHAFT, "shaft.cams.1.phase_range", [60, 120]),
    "Drive.ratio": (MOTORED, "drive.ratio", 11),
    "Drive.efficiency": (MOTORED, "drive.efficiency", 0.9),
    "Drive.flywheel": (MOTORED, "drive.flywheel", 3),
    "DriveLimits.reverse_torque": (MOTORED, "drive.limits.reverse_torque", 30),
    "DriveLimits.key_pressure": (MOTORED, "drive.limits.key_pressure", 90),
    "DriveLimits.shaft_stress": (MOTORED, "drive.limits.shaft_stress", 30),
    "MotorSpec.name": (MOTORED, "drive.motor.name", "M 80"),
    "MotorSpec.power": (MOTORED, "drive.motor.power", 750),
    "MotorSpec.speed": (MOTORED, "drive.motor.speed", 1420),
    "MotorSpec.synchronous_speed": (MOTORED, "drive.motor.synchronous_speed", 1480),
    "MotorSpec.inertia": (MOTORED, "drive.motor.inertia", 0.003),
    "MotorSpec.breakdown": (MOTORED, "drive.motor.breakdown", 2.6),
    "Balancer.at": (
        changed(SLIDER, {"balancer.loader": "spring", "duty.load": [0, 1]}),
        "balancer.at",
        "nominal",
    ),
    "Balancer.loader": (BALANCED, "balancer.loader", "spring"),
    "Balancer.stroke": (BALANCED, "balancer.stroke", 35),
    "Balancer.spring_stroke": (BALANCED, "balancer.spring_stroke", 20),
    "Balancer.gravity": (BALANCED, "balancer.gravity", True),
    "LoaderCam.width": (BALANCED, "balancer.cam.width", 25),
    "LoaderFollower.type": (BALANCED, "balancer.follower.type", "oscillating"),
    "LoaderFollower.contact": (BALANCED, "balancer.follower.contact", "flat"),
    "LoaderFollower.roller_radius": (BALANCED, "balancer.follower.roller_radius", 18),
    "LoaderFollower.roller_width": (BALANCED, "balancer.follower.roller_width", 14),
    "LoaderFollower.roller_rating": (BALANCED, "balancer.follower.roller_rating", 9000),
    "LoaderFollower.offset": (BALANCED, "balancer.follower.offset", 3),
    "LoaderFollower.mass": (changed(BALANCED, {"balancer.stroke": None}), "balancer.follower.mass", 8),
    "LoaderFollower.pivot_distance": (SWUNG, "balancer.follower.pivot_distance", 180),
    "LoaderFollower.arm_length": (SWUNG, "balancer.follower.arm_length", 150),
    "LoaderFollower.face_offset": (SWUNG, "balancer.follower.face_offset", 3),
    "LoaderFollower.pivot_radius": (SWUNG, "balancer.follower.pivot_radius", 20),
    "LoaderFollower.inertia": (SWUNG, "balancer.follower.inertia", 0.5),
}

# What the count of the search's descents must show, since they may all end at one design.
SEARCHED = {"Optimize.starts": (VARIED, "optimize.starts", 3)}

# What the program for the mill must show.
MILLED = {
    "Export.tolerance": (SLIDER, "export.tolerance", 0.01),
    "Export.units": (SLIDER, "export.units", "inch"),
    "Machining.cutter_diameter": (SLIDER, "export.machining.cutter_diameter", 8),
    "Machining.spindle_speed": (SLIDER, "export.machining.spindle_speed", 1234),
    "Machining.feed": (SLIDER, "export.machining.feed", 123),
    "Machining.plunge_feed": (SLIDER, "export.machining.plunge_feed", 12),
    "Machining.depth_per_pass": (SLIDER, "export.machining.depth_per_pass", 3),
    "Machining.allowance": (SLIDER, "export.machining.allowance", 0.3),
    "Machining.stock": (SLIDER, "export.machining.stock", 0.3),
    "Coolant.start": (COOLED, "export.machining.coolant.start", "M51"),
    "Coolant.stop": (COOLED, "export.machining.coolant.stop", "M9"),
    "Machining.overcut": (SLIDER, "export.machining.overcut", 1),
    "Machining.safe_height": (SLIDER, "export.machining.safe_height", 9),
    "Machining.direction": (SLIDER, "export.machining.direction", "conventional"),
    "Machining.compensation": (SLIDER, "export.machining.compensation", "controller"),
    "Machining.controller": (SLIDER, "export.machining.controller", "fanuc"),
    "Machining.work_offset": (SLIDER, "export.machining.work_offset", "g55"),
    "Machining.program_number": (FANUC, "export.machining.program_number", 7),
    "Machining.tool": (SLIDER, "export.machining.tool", 3),
}

# What the tables for a grinder and a servo drive must show.
TABULATED = {
    "Grinding.wheel_diameter": (GROUND, "export.grinding.wheel_diameter", 30),
    "Grinding.step": (GROUND, "export.grinding.step", 0.5),
    "Servo.points": (DRIVEN, "export.servo.points", 500),
    "Servo.interpolation": (DRIVEN, "export.servo.interpolation", "cubic"),
    "Servo.tolerance": (DRIVEN, "export.servo.tolerance", 0.01),
}

# What the solid must show.
MODELLED = {
    "Cam.rim": (GROOVE, "cam.rim", 12),
    "Cam.floor": (GROOVE, "cam.floor", 12),
    "Hub.diameter": (HUBBED, "cam.hub.diameter", 45),
    "Hub.length": (HUBBED, "cam.hub.length", 15),
}

# What a record must show: the file that changes, or appears. One record is made with all of these.
RECORDED = {
    "Spec.description": (
        "description",
        "For the left-hand machine",
        "report.html",
        "For the left-hand machine",
    ),
    "Export.step": (
        "export.step",
        7.5,
        "cad/cam-servo.csv",
        "\n0.000000000,0.000000000,0.000000000,0.000000000\n7.5",
    ),
    "Machining.clamp_diameter": (
        "export.machining.clamp_diameter",
        40,
        "cad/cam.nc",
        "clamp diameter: 40 mm)",
    ),
    "Export.r12": ("export.r12", True, "cad/cam-arcs.dxf", "AC1009"),
    "Export.stl": ("export.stl", True, "cad/cam.stl", ""),
}

# Keys that have an effect elsewhere, but can have none here.
IDLE = [
    (SLIDER, "cam.rim", 12),
    (SLIDER, "cam.floor", 12),
    (SLIDER, "follower.roller_bearing", "ball"),
    (SLIDER, "follower.guide.overhang", 20),
    (FLAT, "follower.arm_length", 100),
    (ELASTIC, "dynamics.shaft_damping", 0.1),
    (GROOVE, "export.machining.overcut", 1),
    (SLIDER, "export.machining.rotary_clamp", {"clamp": "M10", "release": "M11"}),
    (FREED, "optimize.laws.size", 9),
    (changed(SHAFT, {"shaft.torque": None}), "shaft.torque_grows_with_speed", True),
    (SLIDER, "duty.stiffness", [0.8, 1.2]),
    (GROOVE, "duty.spring", [0.9, 1.1]),
    (SLIDER, "cam", {"base_radius": 45, "width": 14, "bore": 5, "keyway": True}),
    (SLIDER, "cam", {"base_radius": 45, "width": 14, "keyway": {"width": 3}}),
    (OPTIMAL, "motion.1.law.reverse", True),
    (with_law(name="polynomial"), "motion.1.law.reverse", True),
    (with_law(name="optimal", family="polynomial"), "motion.1.law.size", 12),
    (TABLE, "motion.1.start", {"jerk": 0.001}),
    (SLIDER, "motion.1.start", {"velocity": 0.1}),
    (changed(SLIDER, {"motion.1.law": "harmonic"}), "motion.1.start", "neighbour"),
]

# The keys of a larger feature have their cases in a file beside this one, under the same names.
for _path in sorted(Path(__file__).parent.glob("keys_of_*.py")):
    for _name, _cases in vars(import_module(f"spec.{_path.stem}")).items():
        if _name == "IDLE":
            IDLE += _cases
        elif _name in ("CHECKED", "DESIGNED", "MILLED", "MODELLED", "RECORDED", "TABULATED"):
            globals()[_name] |= _cases
