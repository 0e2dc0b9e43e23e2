# Six cams on one shaft, timed for the highest speed within a dozen interlocks. Its data are assumed.
format: 1
name: assembly-station
description: >-
  A station that presses a bush into a housing. A gripper, on traverse and lift, takes a bush from the escapement and
  sets it on the nest. The nest carries it under the press, where a clamp holds it.
speed: 50
duty: usual
cams:
  nest:
    cam: {base_radius: 130, width: 20, bore: 40}
    follower: {type: translating, roller_radius: 20, mass: 6}
    closure: {type: groove, clearance: 0.03}
    motion:
      - {rise: 60, over: 50, law: modified_sine, range: [35, 120]}
      - {dwell: 125, range: [20, 200]}
      - {return: 60, over: 50, law: modified_sine, range: [35, 120]}
      - {dwell: rest}
    limits: {pressure_angle: 38, contact_stress: 650, acceleration: 25000}
  traverse:
    phase: 165
    phase_range: [110, 220]
    cam: {base_radius: 130, width: 18, bore: 40}
    follower: {type: translating, roller_radius: 20, mass: 3}
    closure: {type: groove, clearance: 0.03}
    motion:
      - {rise: 80, over: 70, law: modified_sine, range: [45, 160]}
      - {dwell: 110, range: [20, 160]}
      - {return: 80, over: 70, law: modified_sine, range: [45, 160]}
      - {dwell: rest, range: [20, 160]}
    limits: {pressure_angle: 35, contact_stress: 650, acceleration: 20000}
  lift:
    phase: 120
    phase_range: [70, 200]
    lobes: 2
    gravity: true
    cam: {base_radius: 95, width: 16, bore: 40}
    follower: {type: translating, roller_radius: 16, mass: 1.5}
    closure: {type: spring, preload: 60, stiffness: 1.5}
    motion:
      - {rise: 30, over: 45, law: cycloidal, range: [25, 80]}
      - {dwell: rest}
      - {return: 30, over: 45, law: cycloidal, range: [25, 80]}
      - {dwell: 20}
    limits: {pressure_angle: 35, contact_stress: 650, acceleration: 25000}
  press:
    phase: 68
    phase_range: [20, 130]
    cam: {base_radius: 90, width: 25, bore: 40}
    follower: {type: translating, roller_radius: 26, mass: 8}
    closure: {type: spring, reserve: 0.3}
    load: {over: position, rise: [[0, 0], [17, 0], [19, 1200], [25, 2500]], return: [[0, 0], [25, 0]]}
    dynamics: {stiffness: 25000, damping: 0.06}
    motion:
      - {rise: 25, over: 40, law: poly345, range: [25, 110]}
      - {dwell: 10}
      - {return: 25, over: 40, law: poly345, range: [25, 110]}
      - {dwell: rest}
    limits: {pressure_angle: 32, contact_stress: 900, outer_radius: 135}
    optimize: {minimize: contact_stress, vary: {cam.base_radius: [70, 120]}, round_to: 0.5}
  clamp:
    phase: 48
    phase_range: [20, 120]
    cam: {base_radius: 80, width: 14, bore: 40}
    follower: {type: oscillating, pivot_distance: 150, arm_length: 110, roller_radius: 13, inertia: 0.008}
    closure: {type: spring, preload: 14, stiffness: 0.5}
    motion:
      - {rise: 8, over: 28, law: poly345, range: [20, 70]}
      - {dwell: 74, range: [10, 150]}
      - {return: 8, over: 28, law: poly345, range: [20, 70]}
      - {dwell: rest}
    limits: {pressure_angle: 40, contact_stress: 650}
  escapement:
    phase: 197
    phase_range: [150, 300]
    cam: {base_radius: 70, width: 12, bore: 40}
    follower: {type: translating, roller_radius: 11, mass: 0.4}
    closure: {type: spring, preload: 30, stiffness: 2}
    motion:
      - {rise: 10, over: 27, law: cycloidal, range: [20, 60]}
      - {return: 10, over: 27, law: cycloidal, range: [20, 60]}
      - {dwell: rest}
    limits: {pressure_angle: 32, contact_stress: 650}
shaft:
  maximize: speed
  interlocks:
    - {name: bush clear of track and nest, keep: lift, above: 14, while: traverse, between: [3, 77]}
    - {name: nest ready, keep: nest, below: 0.5, while: traverse, between: [76, 80]}
    - {name: gripper off the nest's way, keep: traverse, below: 70, while: nest, between: [10, 60]}
    - {name: ram clear of the nest, keep: press, below: 6, margin: 0.5, while: nest, between: [0, 59.5]}
    - {name: clamp open, keep: clamp, below: 2, while: nest, between: [0, 59.5]}
    - {name: clamped to press, keep: clamp, above: 7.7, while: press, between: [16, 25]}
    - {name: ram clear of the clamp, keep: press, below: 10, while: clamp, between: [0, 6]}
    - {name: gripper off the ram, keep: traverse, below: 45, while: press, between: [8, 25]}
    - {name: gripper off the clamp, keep: traverse, below: 55, while: clamp, between: [3, 8]}
    - {name: bush waits, keep: escapement, below: 1, while: traverse, between: [0, 20]}
    - {name: gate shut, keep: escapement, below: 4, while: lift, between: [0, 10]}
    - {name: track empty, keep: traverse, above: 30, while: escapement, between: [6, 10]}
  tools:
    - name: gripper
      x: traverse
      y: lift
      clearance: 2
      obstacles:
        - {name: track wall, rectangle: [[12, -8], [20, 21]]}
        - {name: chute, polygon: [[34, -8], [70, -8], [70, 17], [60, 25], [48, 12], [34, 12]]}
