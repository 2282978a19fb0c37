"""One file for each rule of a real shop: its arrays, how they are built, and the functions that kernels inline.

Jobs are numbered as they stand in the situation, and machines as they stand in the shop. A rule function that takes
None in place of its arrays compiles to nothing. See docs/adding-a-constraint.md.
"""
