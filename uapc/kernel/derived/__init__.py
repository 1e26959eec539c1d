"""Rules that follow from the others. They are not trusted: the kernel checks their steps."""
