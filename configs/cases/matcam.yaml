# The case of KU Leuven's matcam, with half-cycloids and a load over cam angle. Its width is assumed.
format: 1
name: matcam
speed: 300
cam: {rotation: ccw, base_radius: 30, width: 20}
follower: {type: translating, contact: roller, roller_radius: 15, mass: 5}
closure: {type: spring, preload: 290, stiffness: 20}
load: {over: cam_angle, table: [[0, 0], [120, 60], [120, 25], [200, 25], [200, 0], [360, 0]]}
motion:
  - {rise: 25, over: 120, law: cycloidal}
  - {return: 10, over: 80, law: half_cycloid_from_rest}
  - {return: 2.5, over: 20, law: half_cycloid_to_rest}
  - {return: 12.5, over: 50, law: cycloidal}
  - {dwell: rest}
