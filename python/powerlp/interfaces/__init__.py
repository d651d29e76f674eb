"""Adapters for modelling layers. Import the one you need; each needs its library installed.

- `powerlp.interfaces.cvxpy.PowerLP`
- `powerlp.interfaces.pulp.PowerLP`
- `powerlp.interfaces.pyomo`, which registers the solver "powerlp"
- `powerlp.interfaces.linopy.solve`
"""
