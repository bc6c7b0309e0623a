# What words in file and folder names usually mean. `migrate map` proposes rules from them.
# Words are compared without case. Each key is the BIDS suffix or label that its words stand for.
scans:
  T1w: [t1, t1w, mprage, mpr, spgr, fspgr, bravo, tfe]
  T2w: [t2, t2w]
  T2starw: [t2star, t2starw]
  PDw: [pd, pdw]
  FLAIR: [flair, t2flair, darkfluid]
  T1map: [t1map]
  T2map: [t2map]
  T1rho: [t1rho]
  angio: [angio, tof, mra]
  bold: [bold, fmri, rfmri, tfmri, rsfmri, rest, resting]
  sbref: [sbref]
  dwi: [dwi, dti, diffusion, diff]
  asl: [asl, pcasl, pasl, casl]
  m0scan: [m0, m0scan]
  pet: [pet]
  FA: [fa]
  ADC: [adc]
  epi: [spinecho, topup]
  magnitude1: [magnitude, magnitude1]
  phasediff: [phasediff, phase]
segmentations:
  mask: [mask, masks, brainmask, roi, rois]
  dseg: [dseg, seg, pveseg, segmentation, aseg, aparc, wmparc, parc, parcellation, label, labels, atlas]
  probseg: [probseg, prob, probability, posterior, posteriors, pve, tpm]
# Words that name one particular segmentation, and so stay in the new name.
named: [aseg, aparc, wmparc]
tissues:
  GM: [gm, gray, grey, c1]
  WM: [wm, white, c2]
  CSF: [csf, c3]
  B: [bone, skull, c4]
  ST: [c5]
  BG: [background, bg, c6]
regions:
  Accumbens: [accumbens]
  Amygdala: [amygdala]
  Caudate: [caudate]
  Cerebellum: [cerebellum]
  Hippocampus: [hippocampus, hippo]
  Pallidum: [pallidum]
  Putamen: [putamen]
  Thalamus: [thalamus]
  Ventricles: [ventricles, ventricle]
extents:
  brain: [brain, brainmask]
  head: [head]
  lesion: [lesion, lesions]
  tumor: [tumor, tumour]
sides:
  Left: [l, lh, left]
  Right: [r, rh, right]
spaces:
  mni: [mni, mni152]
  tlrc: [tlrc]
  # Prefixes of warped images.
  template: [w, mw, sw, smw]
# Letters before a scan's name that mean warped, though as a word they name a tissue.
warpPrefixes: [wm]
directions:
  AP: [ap]
  PA: [pa]
tasks:
  rest: [rest, resting, rsfmri]
# Words of a name or folder whose series are taken for BOLD.
functional: [func, functional, feat, epi]
fieldMaps: [fieldmap, fieldmapping, mapping, b0map]
phases: [ph, phase]
# Parts of a scanner's protocol names, and of a format's, that do not tell one kind of scan from another. # is a number.
protocolMarks:
  [
    sag,
    cor,
    tra,
    ax,
    axial,
    sagittal,
    coronal,
    iso,
    ns,
    ep2d,
    ep3d,
    tse,
    tfl,
    spc,
    gre,
    field,
    cmrr,
    mbep2d,
    mddw,
    2d,
    3d,
    'p#',
    'ipat#',
    'pat#',
    'mb#',
    '#dir',
    '#dirs',
    'dir#',
    '#mm',
    '#p#mm',
    '#mmiso',
    '#ch',
    +orig,
  ]
gradients:
  bval: [bval, bvals]
  bvec: [bvec, bvecs]
stripped: [brain, brainmask, bet, bex, strip, stripped, skullstrip, skullstripped]
processed:
  [
    deriv,
    derived,
    derivatives,
    processed,
    preprocessed,
    preproc,
    proc,
    results,
    analysis,
    output,
    native,
    reg,
    registered,
    coreg,
    coregistered,
    resampled,
    resliced,
    restore,
    normalized,
    normalised,
    warped,
    aligned,
    acpc,
    average,
    avg,
    cropped,
    corrected,
    n4,
    bias,
    denoised,
    smooth,
    smoothed,
    moco,
    mc,
    eroded,
    dilated,
    thresholded,
    binary,
    manual,
    stats,
    zstat,
    afni,
    ants,
    dtifit,
    eddy,
    feat,
    flirt,
    fnirt,
    fmriprep,
    freesurfer,
    fsl,
    mrtrix,
    spm,
    tbss,
    vbm,
  ]
# Folders for files that the lab has put aside.
setAside: [excluded, exclude, rejected, failed, bad, unusable, withdrawn, duplicates, backup, trash, phantom]
# Words that say nothing about a file.
neutral:
  [
    raw,
    rawdata,
    nifti,
    nii,
    data,
    images,
    image,
    scans,
    scan,
    mri,
    anat,
    func,
    fmap,
    struct,
    structural,
    map,
    matter,
    subjects,
  ]
# Words before a number, as in subj04, visit2, run1 and site3.
subjectPrefixes: [sub, subj, subject, participant, patient, control, pt, id]
sessionPrefixes: [ses, sess, session, visit, timepoint, tp, wave, followup, fu, year, month, week, day, time]
runPrefixes: [run, rep, scan]
echoPrefixes: [echo, e]
groupPrefixes: [site, group, cohort, batch, study, project]
# Groups of people. PD is also a scan.
groups:
  [
    control,
    controls,
    ctrl,
    healthy,
    hc,
    cn,
    patient,
    patients,
    case,
    cases,
    ad,
    mci,
    pd,
    hd,
    ms,
    asd,
    young,
    old,
  ]
sessions:
  [baseline, bl, base, screening, followup, fu, pre, post, preop, postop, initial, final, retest, endpoint]
# After a scan's name, these may be about a contrast agent instead.
contrasts: [pre, post]
