- id: memsat-check
  name: memsat check
  description: Fail when a litmus test's verdict is not the one that its expect line gives.
  entry: memsat check --quiet --allow-empty
  language: python
  files: \.(java|litmus)$
  require_serial: true
