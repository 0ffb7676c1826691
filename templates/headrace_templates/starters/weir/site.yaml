# A low weir. Every figure here is synthetic: put your own in its place.
# "headrace check" on this file shows what was read, and "headrace run" writes the report.
name: My weir
kind: river

# The fall across the weir at low water, and what is left of it in a flood. Any unit will do: 7 ft.
head: {gross: 2.2 m, flood_head: 1 m, at_discharge: 25 m3/s}

# Twelve monthly means, from January. A daily record is far better: {file: gauge.csv}.
discharge:
  monthly: [2.4, 2.8, 3.3, 3.5, 2.9, 2.1, 1.5, 1.1, 1.2, 1.6, 2.0, 2.2]
  unit: m3/s

# The licence: what stays in the river, as a percentile or in m3/s, and how much of the rest you get.
environmental_flow: Q95
abstraction_share: 100%
losses: {downtime: 3%}

# With a price, the report shows what the plant may cost and still pay.
finance: {discount_rate: 6%, lifetime: 30, price: 0.16, currency: EUR}

# Remove this list to compare all the machines that suit your head and flow: propeller and crossflow
# too. "headrace models screw" lists a machine's keys.
turbines:
  - model: screw
    # With costs, a sweep finds the design flow:
    # cost: {capital: {works: 80000, machine: 3000 per kW}, yearly: 2%}
    # sweep: {design_flow: {from: 0.5 m3/s, to: 5 m3/s, steps: 19}}
  - model: kaplan
  - model: vortex
