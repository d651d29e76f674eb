"""powerlp: linear programming by the primal power affine scaling method."""
