"""The audit: whether a proved control loop is safe for a bad reason. See docs/findings.md."""
