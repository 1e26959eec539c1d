"""Computing with polynomials, to find what the checker then only has to multiply out."""
