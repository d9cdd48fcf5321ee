"""Write a proof that the checker has accepted for people, as text or as LaTeX."""
