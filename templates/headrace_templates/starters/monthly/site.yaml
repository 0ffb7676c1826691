# A weir and twelve monthly means. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My weir
kind: river

# The long-term mean of each month, from January. A daily record is far better: {file: gauge.csv}.
discharge:
  monthly: [10.5, 9.8, 8.1, 6.2, 4.4, 3.3, 2.6, 2.7, 3.5, 5.8, 8.4, 10.1]
  unit: m3/s
  years: 30 # Of the record behind them. If you do not know, remove this.

head: 2.5 m # The fall across the weir. Any unit will do: 8 ft.
environmental_flow: 1.2 m3/s # Stays in the river.
losses: {downtime: 5%, transmission: 2%}

# With a price, the report shows what the turbine may cost and still pay.
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}

# With no "turbines", the machines that suit the head and the flow are compared.
