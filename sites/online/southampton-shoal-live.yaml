# A year of measured currents from NOAA. The first run needs the network. The depth is assumed.
name: Southampton Shoal Channel
kind: tidal
location: {latitude: 37.9162, longitude: -122.4223}
depth: 14 m
velocity: {noaa: s08010, bin: 4, start: 2017-01-01, end: 2017-12-31}
turbines:
  - {name: pilot, model: hydrokinetic, diameter: 5 m}
