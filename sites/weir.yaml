# A low weir on a mill stream. The pool is sized from the flow. All figures are synthetic.
name: Example weir (synthetic)
kind: river
location: {latitude: 48.2, longitude: 15.5}
discharge:
  unit: m3/s
  start: 2025-01-16
  step: 730.5 h
  values: [2.6, 2.9, 3.6, 3.9, 3.1, 2.3, 1.6, 1.2, 1.3, 1.7, 2.1, 2.4]
head:
  # The tailwater rises with the flow.
  rating: {points: [[1, 1.7], [2.5, 1.55], [4, 1.35]], units: [m3/s, m]}
environmental_flow: 500 l/s
losses: {downtime: 3%}
finance: {discount_rate: 6%, lifetime: 30, price: 0.16, currency: EUR}
turbines:
  - {name: Vortex, model: vortex}
