# An ocean current. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My ocean current
kind: ocean

# The share of the time at each speed. For a record, use {file: currents.nc}.
velocity:
  distribution:
    points: [[0.8, 10%], [1.2, 25%], [1.6, 40%], [2.0, 20%], [2.4, 5%]]
    units: [m/s, "%"]
depth: 80 m
bed: sand # sand, clay, gravel or rock
losses: {downtime: 8%, transmission: 3%}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - name: Moored rotor
    model: hydrokinetic
    diameter: 12 m
    hub_height: 50 m
    cut_in: 0.7 m/s
    rated_power: 120 kW
    support: {type: moored, anchor: deadweight}
  - {name: Betz limit, model: betz, diameter: 12 m}
