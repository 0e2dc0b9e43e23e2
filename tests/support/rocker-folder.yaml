# A rocker with an anchored coil, as a preset follower, through all seven stages.
format: 1
name: rocker-folder
description: Flap folder of a cartoning machine. The designer's first guess is too steep, and its roller wears out early.
speed: 450
cam:
  rotation: ccw
  base_radius: 45
  width: 14
  bore: 30
  material: {name: 42CrMo4, treatment: induction_hardened, hardness: 54 HRC}
follower:
  type: oscillating
  pivot_distance: 160
  arm_length: 140
  roller: KR 22
  inertia: 0.03          # of arm and folder; the roller and the spring are added
  pivot_radius: 20
  friction: {pins: 0.003, pin_diameter: 20, roller: 0.005}
closure:
  type: spring
  reserve: 0.5
  anchors: {fixed: [195, 150], moving: [75, 15]}     # on the frame; along and across the arm
  coil: {material: chrome_silicon, peened: true, seating: guided, max_diameter: 48}
load: 22
motion:
  - {rise: 12, over: 110, law: cycloidal}
  - {dwell: 40}
  - {return: 12, over: 110, law: cycloidal}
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
optimize:
  minimize: contact_stress
  vary:
    cam.base_radius: [35, 80]
    follower.arm_length: {bounds: [110, 180], step: 5}
    follower.roller: [KR 30, KR 35]      # the sizes of the series from one to the other
minimize_phase: {segments: [1, 3], equal: true, step: 5}
balancer:
  loader: spring
  stroke: 22
  follower: {mass: 0.6, roller: NUKR 35}
drawing: {finish: ground, change_per_degree: 0.001}
export:
  machining: {cutter_diameter: 12}
