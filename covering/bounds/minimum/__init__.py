"""The minimum of a polynomial, between a certificate and a point."""
