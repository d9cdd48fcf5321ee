"""What lies behind `SOSProgram`: reading sympy, lowering to arrays, solving, and the answer."""
