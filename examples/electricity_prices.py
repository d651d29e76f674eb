"""The price of electricity when demand falls exactly between two generators."""

import powerlp

costs = {"wind": 20, "coal": 50, "gas": 80}

for order in (["wind", "coal", "gas"], ["gas", "wind", "coal"]):
    dispatch = powerlp.Problem(
        c=[costs[name] for name in order],
        A=[[1, 1, 1]],
        row_lower=100,
        row_upper=100,
        col_upper=100,
        row_names=["demand"],
        col_names=order,
    )
    result = powerlp.solve(dispatch, center=True)
    price = result.by_name("row_duals")["demand"]
    print(f"{', '.join(order)}: price {price:.5f}, the only one: {result.dual_unique}")

    # Wind alone meets the demand, so any price from 20 to 50 clears the market. The analytic
    # center does not depend on the order of the columns.
    assert round(price, 5) == 32.67949
