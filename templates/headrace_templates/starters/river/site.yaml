# A river site. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My river
kind: river
# location: {latitude: 61.2, longitude: 10.4}

# A gauge's record, as you downloaded it. Add "column" or "unit" if Headrace asks for them.
discharge: {file: discharge.csv}

# The speed at the turbine for each discharge. If you have measured speeds, use
#   velocity: {file: speeds.csv}
# or, for a first guess,
#   velocity: 1.5 m/s
velocity:
  rating:
    points: [[100, 0.8], [300, 1.5], [600, 2.1], [1200, 2.8]]
    units: [m3/s, m/s]

depth: 4 m # Any unit will do: 13 ft.
bed: gravel # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - name: Axial rotor
    model: hydrokinetic
    diameter: 2 m
    cut_in: 0.7 m/s
    rated_power: 6 kW
    # cost: {capital: 40000, yearly: 1500}
  - {name: Helical rotor, model: helical, diameter: 1.5 m, height: 2 m, cut_in: 0.6 m/s}
  - {name: Betz limit, model: betz, diameter: 2 m}
