# Results that several layouts have, and BIDS has no suffix for.
version: 1
suffixes:
  biasfield: An estimate of a scan's bias field
  noise: The noise that denoising removed from a scan
  jacobian: The Jacobian determinant of a warp, or its logarithm
  myelin: The T1w divided by the T2w, which follows myelin
  corticalthickness: The thickness of the cortex in mm, as a volume
  modulated: A tissue map times the change of volume in its warp, and so no probability
  warpmodel: The parameters of a warp, which are no displacements
  statmap: { description: A map from a statistical model, datatype: func }
  CBF: { description: Cerebral blood flow, datatype: perf }
  b0: { description: A volume without diffusion weighting, datatype: dwi }
  AD: { description: Axial diffusivity, datatype: dwi }
  RD: { description: Radial diffusivity, datatype: dwi }
  tensor: { description: The diffusion tensor or a part of its decomposition, datatype: dwi }
