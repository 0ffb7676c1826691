# A surveyed channel. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My channel
kind: river

# Manning's equation gives the speed and the depth from the discharge.
# If you know the depth and not the discharge, give "depth" in its place.
velocity:
  channel:
    slope: 0.0005 # The fall of the water's surface over its length.
    roughness: 0.03 # About 0.015 for concrete, 0.03 for a clean river, 0.05 among boulders.
width: 40 m
discharge: {file: gauge.csv} # Or a steady flow, a duration table or monthly means.

bed: gravel # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Axial rotor, model: hydrokinetic, diameter: 1.2 m, cut_in: 0.7 m/s, rated_power: 2 kW, support: {type: pile}}
