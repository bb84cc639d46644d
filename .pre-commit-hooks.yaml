- id: invariants
  name: invariants
  description: Check what is about to be committed against invariants/invariants.toml.
  entry: invariants check --staged
  # Set `args: []` to have a model judge the English rules too.
  args: [--exact-only]
  # The installed command, so that the hook and a check by hand are the same version.
  language: system
  # A rule can be broken by a deleted file or a changed tsconfig.json, so the list of files is no guide.
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: "3.2.0"
