version: 1
rules:
  - id: fs-loose
    match: '*'
    keep: A file beside the subjects' folders
