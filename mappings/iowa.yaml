# The layout of the University of Iowa's Imaging Data Science Core (2018).
# docs/iowa.md lists the old and new names.
version: 1
include:
  - iowa/raw.yaml
  - iowa/preprocessing.yaml
  - iowa/autoworkup.yaml
  - iowa/brains2.yaml
  - iowa/freesurfer.yaml
  - iowa/rest.yaml
readOnly: [dicom/**, nifti/**]
