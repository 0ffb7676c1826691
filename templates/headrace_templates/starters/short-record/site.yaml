# A short record of discharge, and a long gauge nearby. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My river
kind: river

# Your own record is fitted to the gauge over the days that they share, and takes on its span.
discharge:
  file: own_discharge.csv
  extend_with: {file: gauge.csv}

# The speed at the turbine for each discharge.
velocity:
  rating:
    points: [[40, 0.6], [150, 1.2], [300, 1.7], [900, 2.7]]
    units: [m3/s, m/s]

depth: 4 m # At low water. Any unit will do: 13 ft.
bed: gravel # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Axial rotor, model: hydrokinetic, diameter: 1.8 m, cut_in: 0.7 m/s, rated_power: 5 kW}
