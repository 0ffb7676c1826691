# A chart's tidal rates. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My tidal channel
kind: tidal

# The peak rates of mean springs and neaps, from a tidal diamond or a stream atlas.
# They mislead where the two tides of a day differ much. Measure for 35 days to know.
velocity: {spring: 5.8 knots, neap: 3 knots}
measured_at: surface # A chart gives the surface stream.

depth: 30 m # At the lowest tide.
bed: rock # sand, clay, gravel or rock
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Axial rotor, model: hydrokinetic, diameter: 12 m, cut_in: 0.7 m/s, rated_power: 250 kW}
