- id: uapc
  name: uapc
  description: Proves the KeYmaera X models that changed, and fails on what --fail-on names.
  entry: uapc analyze
  language: python
  files: (?i)\.ky[xa]$
  # One call, so that the files lend each other their lemmas.
  require_serial: true
