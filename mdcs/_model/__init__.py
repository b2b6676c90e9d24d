"""Networks, the problems posed on them, and the plain form that engines see."""
