# A synthetic steady canal, to compare a drag rotor with a lift rotor of the same size.
name: Cups against blades
kind: canal
depth: 3 m
velocity: 1.8 m/s
turbines:
  - {model: drag_cups, diameter: 1 m, height: 2 m}
  - {model: helical, diameter: 1 m, height: 2 m}
