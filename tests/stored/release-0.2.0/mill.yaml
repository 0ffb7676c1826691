# Synthetic. Never edit this folder: it stands for what a user stored with release 0.2.0.
name: Mill reach
kind: river
depth: 4 m
discharge: {usgs: "01646500", start: 2020-01-01, end: 2020-01-10}
velocity:
  rating: {points: [[100, 0.8], [400, 1.6], [900, 2.3]], units: [m3/s, m/s]}
losses: {downtime: 5%}
finance: {discount_rate: 8%, lifetime: 20, price: 0.18, currency: EUR}
turbines:
  - name: pilot
    model: hydrokinetic
    diameter: 2 m
    rated_power: 5 kW
    count: 2
    layout: {rows: 2, row_spacing: 10 D}
    support: {type: moored}
    cost: {capital: 20000, yearly: 3%}
    sweep: {diameter: [1.5 m, 2 m]}
