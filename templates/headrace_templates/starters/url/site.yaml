# A gauge at any agency's web address. A run downloads its data, so it needs a network.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My weir
kind: river

# Daily means at one gauge of England's Environment Agency. Put your own address in its place.
discharge:
  url: "https://environment.data.gov.uk/hydrology/id/measures/3c5cba29-2321-4289-a1fd-c355e135f4cb-flow-m-86400-m3s-qualified/readings.json?mineq-date=2000-01-01&_limit=2000000"
  column: value # The other keys are those of a file.
  time: date
  unit: m3/s
  # headers: {X-API-Key: "${RIVER_KEY}"} # A secret is read from the environment, here or in "url".

# The figures from here on are synthetic: put your own in their place.
head: 2.5 m
environmental_flow: Q95 # What stays in the river.
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: GBP}

# "headrace models" lists the models. With no "turbines" at all, each one is tried.
turbines:
  - {name: Screw, model: screw, design_flow: 5 m3/s}
