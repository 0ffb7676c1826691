# A first look from a USGS station's number alone. A run downloads its data, so it needs a network.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My river
kind: river

# The Tanana at Nenana. Put your station's number in all three places.
discharge: {usgs: "15515500"} # Daily means for the last 30 years.

# From the USGS's own gaugings: the speed and the depth at the gauge, and not at your turbine.
velocity: {rating: {usgs: "15515500"}}
depth: {rating: {usgs: "15515500"}}

# The figures from here on are synthetic: put your own in their place.
bed: gravel # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: USD}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Axial rotor, model: hydrokinetic, diameter: 1.8 m, cut_in: 0.7 m/s, rated_power: 5 kW}
