"""The checker: all of uapc that a certified result rests on."""
