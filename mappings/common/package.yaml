# What the mappings of packages share.
version: 1
include: [./suffixes.yaml, ./atlases.yaml]
asks:
  scan: What kind of scan was the input, such as T1w, T2w or FLAIR?
  task: Which task was it, such as rest?
  template: Which template was used? Give a BIDS name such as MNI152NLin2009cAsym, or a label of your own.
descriptions:
  biascorr: Corrected for its bias field
  brain: The brain alone
  mean: The mean over time
  motion: The motion of the head in each volume
  smoothed: Smoothed in space
  preproc: Preprocessed image
