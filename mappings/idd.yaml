# Image Data Dictionaries (HDF5), anywhere in the archive. docs/conversions.md says how their parts are named.
version: 1
layout:
  description: Image Data Dictionaries (HDF5), anywhere in the archive
  signs:
    # Transforms and much else are HDF5 too, so the file must open as one.
    - {
        name: Image Data Dictionaries,
        match: '**/*.{extension:hdf5|h5|hdf}',
        convert: idd,
        when: { header: {} },
      }
datasets:
  idd:
    name: Image Data Dictionaries
    description: Volumes, surfaces and time series that were unpacked from Image Data Dictionaries.
    generatedBy:
      { Name: discovery_imaging_utils, CodeURL: 'https://github.com/erikglee/discovery_imaging_utils' }
descriptions:
  confounds: fMRIPrep's confounds
  denoised: Denoised, with the settings in the sidecar
  inclusion: The voxels that were stored
rules:
  - id: idd
    match: '**/*.{extension:hdf5|h5|hdf}'
    convert: idd
    dataset: idd
    sidecar:
      # Only for a volume that was stored without a mask.
      SkullStripped: { assume: false }
