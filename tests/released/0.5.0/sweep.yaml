study: reserves
fleet_sizes: [2]
sweep: {design.spares: [1, 2]}
