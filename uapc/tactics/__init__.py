"""Bellerophon and proof automation. Nothing here is trusted: the kernel checks it all."""
