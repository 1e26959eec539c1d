"""Results as text, JSON, HTML, SARIF and edited models."""
