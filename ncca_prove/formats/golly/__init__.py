"""Golly's rule files: tables, trees, and the way other lattices fit on its square grid."""
