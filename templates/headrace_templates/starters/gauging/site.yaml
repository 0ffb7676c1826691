# One measured speed, and a gauge. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My river
kind: river

discharge: {file: gauge.csv}

# The discharge on the day of each gauging or float test, and the speed that you measured.
velocity:
  rating:
    points: [[400, 1.7]]
    units: [m3/s, m/s]
  exponent: 0.4 # Typical. With gaugings at low and high flow, remove it.
  measured_at: surface # as a float measures it; or rotor, or depth_average

depth: 4 m # At low water. Any unit will do: 13 ft.
bed: gravel # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Axial rotor, model: hydrokinetic, diameter: 1.8 m, cut_in: 0.7 m/s, rated_power: 5 kW}
