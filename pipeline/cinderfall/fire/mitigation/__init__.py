"""Where to break the fire: what fireproofing each building saves, and the best set for a budget.

The loss is the expected burnt floor area of the cluster method, Σ A (1 − exp(−R)) over the clusters,
with A a cluster's floor area and R its ignition rate. A fireproofed building loses its links and keeps
its ignition rate. The methods are this project's own.
"""
