# A canal with a steady current. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My canal
kind: canal

# Any unit will do: 5 ft/s. For a record, use {file: speeds.csv}.
velocity: 1.5 m/s
measured_at: surface # as a float measures it; or rotor, or depth_average
depth: 2.5 m
width: 12 m # Turns the blockage check on.
bed: rock # sand, clay, gravel or rock; a concrete lining counts as rock

losses:
  downtime: 3%
  drained for cleaning: {jan: 100%, feb: 50%}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Helical rotor, model: helical, diameter: 1.2 m, height: 1.8 m, support: {type: pile}}
  - {name: Axial rotor, model: hydrokinetic, diameter: 1.6 m}
