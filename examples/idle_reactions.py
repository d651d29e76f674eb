"""The reactions of a toy metabolism that carry no flux at any maximum of growth."""

import powerlp

# What each reaction makes (+) and uses (-).
reactions = {
    "uptake": {"sugar": 1},
    "glycolysis_a": {"sugar": -1, "pyruvate": 2},
    "glycolysis_b": {"sugar": -1, "pyruvate": 2},
    "respiration": {"pyruvate": -1, "atp": 15},
    "fermentation": {"pyruvate": -1, "atp": 1, "lactate": 1},
    "secretion": {"lactate": -1},
    "growth": {"pyruvate": -1, "atp": -15},
}
metabolites = ["sugar", "pyruvate", "atp", "lactate"]

network = powerlp.Problem(
    c=[float(name == "growth") for name in reactions],
    A=[[amounts.get(each, 0) for amounts in reactions.values()] for each in metabolites],
    row_lower=0,
    row_upper=0,
    col_upper=[10 if name == "uptake" else 1000 for name in reactions],
    maximize=True,
    col_names=list(reactions),
)
result = powerlp.solve(network, center=True)
assert result.partition is not None

idle = [name for name, side in zip(reactions, result.partition.cols, strict=True) if side == -1]
fluxes = result.by_name()
print("idle in every optimum:", ", ".join(idle))
print(f"the two equal routes carry {fluxes['glycolysis_a']:.3f} and {fluxes['glycolysis_b']:.3f}")

assert idle == ["fermentation", "secretion"]
assert round(fluxes["glycolysis_a"], 6) == round(fluxes["glycolysis_b"], 6) == 5
