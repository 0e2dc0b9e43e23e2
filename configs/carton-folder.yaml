# The flagship: a bell crank and a rod swing a carton's flap folder 450 times a minute. It uses all seven stages.
# Its parts list can be ordered. The load, the masses, the natural frequency and the friction are assumed.
format: 1
name: carton-folder
description: Flap folder of a cartoning machine. The designer's first guess is too steep, and its roller wears out early.
speed: 450
linkage:                 # the layout drawing, from the camshaft's axis, with the folder back
  points:
    O: [150, 70]         # the bell crank's pivot
    R: [40, 70]          # the roller
    A: [150, -40]        # the rod's ends
    B: [330, -40]
    P: [330, 35]         # the folder's pivot, and its blade
    T: [330, 115]
    S: [80, 70]          # the spring's ends
    F: [80, 190]
  links:
    frame: [O, P, F]
    crank: {points: [O, R, A, S], mass: 1.4, centre: [120, 50], inertia: 0.007}
    rod: {points: [A, B], mass: 0.35, inertia: 0.0012}
    folder: {points: [P, B, T], mass: 1.2, centre: [330, 40], inertia: 0.004}
cam:
  rotation: ccw
  width: 18
  bore: 30
  material: {name: 42CrMo4, treatment: induction_hardened, hardness: 54 HRC}
follower:
  type: linkage
  at: R
  moves: folder
  roller: KR 22
  pivot_radius: 15
  friction: {pins: 0.003, pin_diameter: 16, roller: 0.005}
closure:
  type: spring
  between: [S, F]
  reserve: 0.5           # have the spring sized, and wound from stock wire
  coil: {material: chrome_silicon, peened: true, seating: guided, max_diameter: 48}
load: 15                 # N·m on the folder
motion:
  - {rise: 18, over: 125, law: cycloidal}
  - {dwell: 40}
  - {return: 18, over: 125, law: cycloidal}
  - {dwell: rest}
dynamics: {natural_frequency: 260 Hz}
duty: {speeds: [0, 495], load: [0, 1]}
lubricant: {viscosity: ISO VG 220, temperature: 50}
limits:
  cam_life: 20000        # hours, under the worst condition of the duty
  bearing_life: 20000
  pressure_angle: 24
  max_radius: 85
  clearance: 8
  jerk: 400000 rad/s^3   # what keeps the shorter moves gentle
optimize:
  minimize: contact_stress
  vary:
    linkage.points.R.x: {bounds: [-10, 45], step: 5}
    follower.roller: [KR 32, KR 35]      # the sizes of the series from one to the other
  laws: {family: polynomial, degree: 9}
minimize_phase: {segments: [1, 3], equal: true, step: 5}
balancer:
  loader: spring
  stroke: 18
  follower: {mass: 0.6, roller: KR 35}
drawing: {finish: ground, change_per_degree: 0.001}
export:
  machining: {cutter_diameter: 12}
