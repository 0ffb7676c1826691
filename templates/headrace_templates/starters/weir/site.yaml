# A low weir. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My weir
kind: river

head: 1.5 m # The fall across the weir. Any unit will do: 5 ft.

# Twelve monthly means, from January. A daily record is far better: {file: gauge.csv}.
discharge:
  monthly: [2.4, 2.8, 3.3, 3.5, 2.9, 2.1, 1.5, 1.1, 1.2, 1.6, 2.0, 2.2]
  unit: m3/s
environmental_flow: 0.4 m3/s # Stays in the river.
losses: {downtime: 3%}

# With a price, the report shows what the plant may cost and still pay.
finance: {discount_rate: 6%, lifetime: 30, price: 0.16, currency: EUR}

# With no pool size, the pool is sized for the flow that is exceeded 30% of the time.
# "headrace models vortex" lists its keys.
turbines:
  - {name: Vortex plant, model: vortex}
