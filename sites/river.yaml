# A gauged river, with a rating from discharge to speed and depth. All figures are synthetic.
name: Example river (synthetic)
kind: river
location: {latitude: 61.2, longitude: 10.4}
width: 70 m
bed: gravel
discharge: {file: data/river_discharge.csv}
velocity:
  rating:
    points: [[60, 0.6], [150, 1.0], [330, 1.55], [700, 2.2], [1500, 3.0]]
    units: [m3/s, m/s]
  measured_at: depth_average
depth:
  rating:
    points: [[60, 2.2], [150, 2.7], [330, 3.4], [700, 4.7], [1500, 7.2]]
    units: [m3/s, m]
losses:
  downtime: 4%
  debris: {may: 10%, jun: 10%}
finance: {discount_rate: 7%, lifetime: 20, price: 0.35, currency: EUR}
turbines:
  - name: Axial
    model: hydrokinetic
    diameter: 1.8 m
    rotor_efficiency: 70%
    cut_in: 0.7 m/s
    rated_power: 5 kW
    support: {type: pile}
    cost: {capital: 27000, yearly: 900}
  - name: Helical
    model: helical
    diameter: 1.6 m
    height: 1.8 m
    cut_in: 0.6 m/s
    rated_power: 5 kW
    support: {type: pile}
    cost: {capital: 26000, yearly: 800}
  - {name: Betz limit, model: betz, diameter: 1.8 m, support: {type: pile}}
