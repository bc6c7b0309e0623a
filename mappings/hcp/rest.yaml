version: 1
rules:
  - id: hcp-rest
    match: '{folder:T1w|T2w|MNINonLinear|Diffusion|unprocessed|release-notes|.xdlm}/**'
    when: [T1w/T1w_acpc*, MNINonLinear/**, 'unprocessed/3T/**']
    keep: Templates, statistics, logs and other files of the HCP with no BIDS name
