# A rocker that folds a carton flap, 450 times a minute. This example uses all seven stages.
# The loads and inertia are assumed; the rollers are the usual sizes of stud-type track rollers.
format: 1
name: carton-folder
description: Flap folder of a cartoning machine.
speed: 450
cam: {rotation: ccw, base_radius: 55, width: 18, bore: 30}
follower:
  type: oscillating
  contact: roller
  pivot_distance: 160
  arm_length: 120
  roller_radius: 16
  inertia: 0.018
  pivot_radius: 20
closure: {type: spring, reserve: 0.5}
load: 15
motion:
  - {rise: 14, over: 120, law: cycloidal}
  - {dwell: 40}
  - {return: 14, over: 120, law: cycloidal}
  - {dwell: rest}
limits:
  pressure_angle: 30
  contact_stress: 520
  max_radius: 90
  clearance: 8
  jerk: 8e7              # deg/s³
optimize:
  minimize: contact_stress
  vary:
    cam.base_radius: [35, 80]
    follower.arm_length: [90, 180]
    follower.roller_radius: {choices: [13, 16, 17.5, 20]}
  laws: {family: polynomial, degree: 9}
minimize_phase: {segments: [1, 3], equal: true}
balancer:
  loader: spring
  cam: {base_radius: 45}
  follower: {mass: 0.8}
export:
  machining: {cutter_diameter: 12}
