# Daily discharge from the USGS, brought up to date on each run. It needs the network.
# The rating and the depth are made up for the example: measure your own.
name: Tanana River at Nenana
kind: river
location: {latitude: 64.56, longitude: -149.09}
depth: 7 m
discharge: {usgs: "15515500", start: 2010-01-01}
velocity:
  rating: {points: [[200, 0.6], [800, 1.3], [1800, 2.0], [3000, 2.7]], units: [m3/s, m/s]}
turbines:
  - {name: pilot, model: hydrokinetic, diameter: 3 m, cut_in: 0.7 m/s}
