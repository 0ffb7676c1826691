# A low weir on a river that floods. All figures are synthetic.
name: Example weir (synthetic)
kind: river
location: {latitude: 48.2, longitude: 15.5}
discharge: {file: data/stream_discharge.csv}
head: {gross: 3 m, flood_head: 1.5 m, at_discharge: 60 m3/s} # The tailwater rises.
environmental_flow: Q95
abstraction_share: 50%
losses: {downtime: 3%}
finance: {discount_rate: 6%, lifetime: 30, price: 0.16, currency: EUR}
# Each is sized from the flow. Remove this list, and Headrace picks those that suit the site.
turbines:
  - {model: screw}
  - {model: kaplan}
  - {model: propeller}
  - {model: crossflow}
  - {model: vortex}
