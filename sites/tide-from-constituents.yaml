# A tidal channel from the harmonic constituents that NOAA CO-OPS publishes for its current station
# PUG1741 in Washington State (a work of the US government). The phases are Greenwich phases. The
# location is approximate, and the depth, the bed and the turbines are assumed.
name: NOAA current station PUG1741
kind: tidal
location: {latitude: 48, longitude: -122.7}
depth: 40 m
bed: gravel
velocity:
  constituents:
    units: ["", knots, degrees]
    points:
      - [M2, 1.608, 312]
      - [K1, 0.959, 202.2]
      - [O1, 0.589, 166.2]
      - [S2, 0.418, 333.5]
      - [N2, 0.382, 274.7]
      - [P1, 0.251, 195.2]
      - [K2, 0.14, 325]
      - [M4, 0.139, 325.9]
      - [OO1, 0.133, 189.5]
      - [MK3, 0.095, 178.2]
      - [MS4, 0.086, 330.5]
      - [Q1, 0.08, 154]
      - [2N2, 0.077, 180.2]
      - [2MK3, 0.054, 64.5]
      - [L2, 0.043, 25]
      - [MN4, 0.042, 319]
      - [J1, 0.04, 232.6]
      - [M6, 0.039, 333.8]
      - [2Q1, 0.028, 146.3]
      - [M3, 0.022, 33.7]
      - [M8, 0.022, 352.3]
      - [2SM2, 0.018, 241.1]
      - [M1, 0.014, 309.3]
      - [S4, 0.008, 95.7]
      - [S6, 0.006, 92.5]
  mean: -0.377 knots
  flood_direction: 31.2
losses: {downtime: 5%, transmission: 2%}
turbines:
  - name: yawing
    model: hydrokinetic
    diameter: 12 m
    cut_in: 0.5 m/s
    rated_power: 60 kW
    control: pitch
    support: {ballast_density: 7200 kg/m3, own_weight: 30 t}
    limits: {max_design_load: 300 kN}
  - name: one-way
    model: hydrokinetic
    diameter: 12 m
    cut_in: 0.5 m/s
    rated_power: 60 kW
    control: pitch
    yaw: fixed
    support: {ballast_density: 7200 kg/m3, own_weight: 30 t}
    limits: {max_design_load: 300 kN}
  - name: helical
    model: helical
    diameter: 6 m
    height: 12 m
    cut_in: 0.5 m/s
    rated_power: 50 kW
    control: stall
    support: {ballast_density: 7200 kg/m3, own_weight: 20 t}
    limits: {max_design_load: 300 kN}
