# Synthetic. A built-in machine and a plugin's under one head.
name: Town weir
kind: river
head: 2.6 m
discharge: {monthly: [9, 9, 8, 6, 5, 4, 3, 3, 4, 6, 8, 9], unit: m3/s}
environmental_flow: Q95
finance: {discount_rate: 6%, lifetime: 10, price: 0.2, currency: EUR}
turbines:
  - {model: screw, design_flow: 3 m3/s, count: 2, cost: {capital: 3000 per kW, yearly: 2%}}
  - {model: acme_wheel, rated_power: 60 kW}
