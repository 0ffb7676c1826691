# Hecker and Allen's worked example: a 10 ft rotor in a steady 6 ft/s, beside one of twice
# the size and the three theoretical limits. They round the pilot's power to 6.5 kW.
name: Hecker and Allen's pilot turbine
kind: ocean
velocity: 6 ft/s
depth: 60 ft
bed: sand
report: {units: us}
turbines:
  - name: 10 ft pilot
    model: hydrokinetic
    diameter: 10 ft
    support: {type: moored, anchor: drag}
  - {name: 20 ft unit, model: hydrokinetic, diameter: 20 ft}
  - {name: Betz limit, model: betz, diameter: 10 ft}
  - {name: Ideal rotor, model: ideal_rotor, diameter: 10 ft}
  - {name: GGS plate, model: ggs, diameter: 10 ft}
