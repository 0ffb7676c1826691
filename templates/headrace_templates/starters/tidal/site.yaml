# A tidal channel. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My tidal channel
kind: tidal
location: {latitude: 58.7, longitude: -3.1}

# Harmonic constituents: name, amplitude and Greenwich phase. If you have measured for 15 days
# or more, with direction or sign, Headrace fits them for you:
#   velocity: {file: currents.csv}
velocity:
  constituents:
    points: [[M2, 1.9, 240], [S2, 0.6, 275], [N2, 0.35, 220], [K1, 0.1, 150], [O1, 0.08, 30]]
    units: ["", m/s, deg]
  flood_direction: 95 # Where the flood goes, clockwise from north.

depth: 30 m # At the lowest tide.
bed: rock # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.25, currency: GBP}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - name: Axial rotor
    model: hydrokinetic
    diameter: 15 m
    cut_in: 0.7 m/s
    rated_power: 300 kW
    # cost: {capital: 1500000, yearly: 50000}
  - {name: Betz limit, model: betz, diameter: 15 m}
