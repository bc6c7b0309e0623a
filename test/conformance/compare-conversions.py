"""Compares each converted file of a plan with what nibabel reads from its original, and prints the figures as JSON."""
import csv
import json
import subprocess
import sys
from pathlib import Path

import nibabel as nb
import numpy as np

work = Path(sys.argv[1])
archive, out = work / "archive", work / "bids"
operations = [json.loads(line) for line in (work / "migration.plan.jsonl").read_text().splitlines()[1:]]
targets = {(op["source"], op["how"]["from"], op["how"].get("hemisphere")): out / op["target"] for op in operations if op["op"] == "convert"}
figures = {"compared": 0, "structures": 0, "voxels": {}}
same = np.testing.assert_array_equal
voxels = lambda image: np.asanyarray(image.dataobj)


def same_place(image, original):
    np.testing.assert_allclose(image.affine, original.affine, atol=1e-4)
    # Single precision holds a half turn's quaternion only this well.
    np.testing.assert_allclose(image.get_qform(), original.affine, atol=2e-3)


def compare_idd(source, kind, side, new):
    inputs = source.parent / "inputs"
    if kind == "idd-surface":
        prefix = f"{side.lower()}h"
        if new.labeltable.labels:
            labels, _, names = nb.freesurfer.read_annot(inputs / f"{prefix}.toy.annot")
            ours, series = new.labeltable.get_labels_as_dict(), stacked(inputs / f"{prefix}.func.gii")
            same([ours[key] for key in new.agg_data()[labels > 0]], [names[label].decode() for label in labels[labels > 0]])
            table = rows(next(out.glob("derivatives/idd/sub-parcellated/func/*timeseries.tsv")))
            for label in np.unique(labels[labels > 0]):
                np.testing.assert_allclose([float(row[names[label].decode()]) for row in table], series[labels == label].mean(0), atol=0.02)
            return
        mask = inputs / f"{prefix}.mask.func.gii"
        inside = stacked(mask)[:, 0] > 0.5 if mask.exists() else slice(None)
        same(np.stack([array.data for array in new.darrays], 1)[inside], stacked(inputs / f"{prefix}.func.gii")[inside])
        return
    masks, (original,) = list(inputs.glob("*mask.nii.gz")), [nb.load(file) for file in inputs.glob("*.nii.gz") if "mask" not in file.name]
    inside = voxels(nb.load(masks[0])) > 0.5 if masks else np.ones(original.shape[:3], bool)
    same_place(new, original)
    if kind == "idd-mask":
        same(voxels(new), inside)
    elif source.stem == "denoised":
        import h5py
        same(voxels(new)[inside], h5py.File(source)["data"][:])
    else:
        same(voxels(new)[inside], voxels(original)[inside].astype("f4"))
        assert not voxels(new)[~inside].any()
    if source.stem == "fmriprep":
        number = lambda cell: cell if cell == "n/a" else float(cell)
        ours, theirs = rows(next(out.glob("derivatives/idd/sub-01/*/func/*confounds_timeseries.tsv"))), rows(next(inputs.glob("*.tsv")))
        assert len(ours) == len(theirs) and ours[0].keys() == theirs[0].keys()
        assert all(a[key] == b[key] or np.isclose(number(a[key]), number(b[key]), rtol=1e-12, atol=0) for a, b in zip(ours, theirs) for key in a)


def stacked(path):
    return np.column_stack([array.data for array in nb.load(path).darrays])


def rows(path):
    return list(csv.DictReader(open(path), delimiter="\t"))


for (name, kind, side), target in targets.items():
    source, new = archive / name, nb.load(target)
    if kind == "mgh":
        original = nb.load(source)
        same(voxels(new), voxels(original))
        same_place(new, original)
    elif kind == "surface":
        points, triangles, footer = nb.freesurfer.read_geometry(source, read_metadata=True)
        np.testing.assert_allclose(new.darrays[0].data, points + footer.get("cras", 0), atol=1e-4)
        same(new.darrays[1].data, triangles)
    elif kind == "curv":
        same(new.agg_data(), nb.freesurfer.read_morph_data(source))
    elif kind == "annot":
        labels, colours, names = nb.freesurfer.read_annot(source)
        same(new.agg_data(), np.maximum(labels, 0))
        assert [label.label for label in new.labeltable.labels] == [name.decode() for name in names]
        same(np.round([np.multiply(label.rgba[:3], 255) for label in new.labeltable.labels]), colours[:, :3])
    elif kind == "octree":
        same_place(new, nb.load(next(source.parent.glob("*_T1.nii.gz"))))
        figures["voxels"][source.parent.parent.name] = int(voxels(new).sum())
    else:
        compare_idd(source, kind, side, new)
    figures["compared"] += 1
    if side:
        report = subprocess.run(["wb_command", "-file-information", target], capture_output=True, text=True, check=True).stdout
        structure = next(line for line in report.splitlines() if line.startswith("Structure:"))
        assert structure.split()[1] == {"L": "CortexLeft", "R": "CortexRight"}[side], (target, structure)
        figures["structures"] += 1

if ("subject1/surf/lh.white", "surface", "L") in targets:
    volume = nb.load(targets["subject1/mri/aparc+aseg.mgz", "mgh", None])
    points = nb.load(targets["subject1/surf/lh.white", "surface", "L"]).darrays[0].data
    labels = nb.load(targets["subject1/label/lh.aparc.annot", "annot", "L"]).agg_data()
    found = voxels(volume)[tuple(np.round(nb.affines.apply_affine(np.linalg.inv(volume.affine), points)).astype(int).T)]
    figures["inPlace"] = float(((found == labels + 1000) | (found == 2))[labels > 0].mean())
print(json.dumps(figures))
