"""What a property is, and the means of judging one: calling a mechanism, and comparing outcomes."""
