# A weir and a duration table. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My weir
kind: river

# The discharge that is exceeded for each share of the time: Q95 is the row at 95.
# For a table in a file, use {duration: {file: table.csv}}. A table of speeds goes under "velocity".
discharge:
  duration:
    points: [[1, 38], [5, 21], [10, 15], [30, 7.4], [50, 4.6], [70, 2.9], [90, 1.6], [95, 1.2], [99, 0.8]]
    units: ["%", m3/s]
  years: 30 # Of the record behind it. If you do not know, remove this.

head: 2.5 m # The fall across the weir. Any unit will do: 8 ft.
environmental_flow: 1.2 m3/s # Stays in the river.
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# With no "turbines", the machines that suit the head and the flow are compared.
