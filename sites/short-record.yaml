# One year of a site's own discharge, extended with twelve years of a gauge. All figures are synthetic.
name: Short record and a gauge (synthetic)
kind: river
depth: 3.5 m
bed: gravel
discharge:
  file: data/own_discharge.csv
  extend_with: {file: data/river_discharge.csv}
velocity:
  rating:
    points: [[40, 0.6], [150, 1.2], [300, 1.7], [900, 2.7]]
    units: [m3/s, m/s]
losses: {downtime: 4%}
finance: {discount_rate: 7%, lifetime: 20, price: 0.35, currency: EUR}
turbines:
  - name: Axial
    model: hydrokinetic
    diameter: 1.8 m
    cut_in: 0.7 m/s
    rated_power: 5 kW
    support: {type: pile}
    cost: {capital: 27000, yearly: 900}
