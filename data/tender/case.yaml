# A made-up tender for packaging: five suppliers, twelve items and two rounds. The bids are in bids/.
# Damson bids in pounds. Elm's first price for CORNER is a slip, and Birch withdraws from PALLET in round 2.
currency: EUR
scoring:
  rating_scale: [1, 5]
allocation:
  gap: 0
  points: 5
