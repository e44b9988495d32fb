import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

import percolatepy as pc

GREYS = np.random.default_rng(1).integers(0, 256, (9, 12, 15), np.uint8)
PORES = GREYS >= 110


@pytest.mark.parametrize("keywords, flags", [
    ({"min": 110}, "--min 110"),
    ({"max": np.float32(140.5), "axis": -1, "conductance": True}, "--max 140.5 --axis -1 --conductance"),
    ({"phase": range(100), "neighbours": 26, "axis": 1, "periodic": 0}, "--max 99 --neighbours 26 --axis 1 --periodic=0"),
    ({"min": 140, "terminals": "wrap", "periodic": True}, "--min 140 --terminals wrap --periodic"),
    ({"min": 250}, "--min 250"),
])
def test_backbone_equals_the_command(command, keywords, flags):
    np.save("in.npy", GREYS)
    want = command(f"backbone in.npy {flags} --out roles.npy")
    for data in GREYS, "in.npy":
        got = pc.backbone(data, **keywords)
        assert got.to_dict() == want == {name: getattr(got, name) for name in want}
        assert_array_equal(got.roles, np.load("roles.npy"), strict=True)
        assert (got.roles >= pc.Role.BLOB).sum() == got.backbone_sites


def test_transport_equals_the_command(command):
    phases = GREYS // 86
    np.save("in.npy", phases)
    want = command(
        "transport in.npy --conductivity 0=0,1=1,2=0.1 --axis 2,0 --spacing 1,2,0.3 --contacts unit --region 1:8,:,:-2 "
        "--critical-radius --tolerance 1e-8 --potential p{axis}.npy --current c{axis}.npy"
    )
    got = pc.transport(
        phases, conductivity={0: 0, 1: 1, 2: 0.1}, axis=(2, 0), spacing=np.array([1, 2, 0.3]), contacts="unit",
        region=np.s_[1:8, :, :-2], critical_radius=True, tolerance=1e-8,
    )
    assert got.to_dict() == want
    for flow in pickle.loads(pickle.dumps(got)).axes:
        assert_array_equal(flow.potentials, np.load(f"p{flow.axis}.npy"), strict=True)
        assert_array_equal(flow.currents, np.load(f"c{flow.axis}.npy"), strict=True)
    with pytest.raises(AttributeError, match=r"axes\[0\].tortuosity_factor"):
        _ = got.tortuosity_factor


def test_fields_can_be_spared_or_written(command):
    np.save("in.npy", PORES)
    got = pc.transport(PORES, potential=False, current=False)
    assert got.to_dict() == command("transport in.npy")
    assert got.tortuosity_factor == got.axes[0].tortuosity_factor > 1
    assert not hasattr(got, "currents")
    got = pc.transport(PORES, potential="p.npy")
    assert_array_equal(np.isnan(np.load("p.npy")), pc.backbone(PORES).roles < pc.Role.DANGLING)
    assert got.currents.max() > 0


def test_masks(command):
    inlet, outlet = np.zeros((2, *PORES.shape), bool)
    inlet[:4, 0], outlet[5:, -1] = True, True
    for name, array in {"in": PORES, "inlet": inlet, "outlet": outlet}.items():
        np.save(name, array)
    want = command("transport in.npy --inlet inlet.npy --outlet outlet.npy --current c.npy")
    got = pc.transport(PORES, inlet=inlet, outlet=outlet, potential=False)
    assert got.to_dict() == want and got.axis == 1
    assert_array_equal(got.currents, np.load("c.npy"))


def test_clusters_equal_the_command_and_scipy(command):
    np.save("in.npy", GREYS)
    got = pc.clusters(GREYS, min=190, structure=True, out="labels.tif")
    assert got.to_dict() == command("clusters in.npy --min 190 --structure --table t.parquet --out want.tif")
    assert got.table.equals(pq.read_table("t.parquet"))
    assert_array_equal(got.labels, ndimage.label(GREYS >= 190)[0], strict=True)
    subprocess.run(["cmp", "labels.tif", "want.tif"], check=True)


@pytest.mark.parametrize("array", [
    np.asfortranarray(PORES), PORES.transpose(1, 2, 0), PORES[::-2, :, 1::3], PORES.astype(">u2"), PORES.astype(np.float16), PORES[3],
    PORES[None, :, :, None], PORES[:1], np.broadcast_to(PORES[0], (4, 12, 15)), PORES.tolist(), np.ma.array(PORES), np.zeros((3, 5), bool),
])
@pytest.mark.filterwarnings("ignore:the axes of length 1", "ignore:no voxel conducts")
def test_labels_are_laid_out_as_the_input(array):
    assert_array_equal(pc.clusters(array).labels, ndimage.label(np.asarray(array, bool))[0], strict=True)


def test_an_image_larger_than_the_pipes_from_several_threads():
    images = np.random.default_rng(2).random((2, 1100, 1200)) < 0.5
    with ThreadPoolExecutor() as threads:
        for image, got in zip(images, threads.map(pc.clusters, images), strict=True):
            assert_array_equal(got.labels, ndimage.label(image)[0])


def test_not_spanning_is_a_result():
    got = pc.transport(PORES, phase=True, region=np.s_[:, :1, :1])
    assert (got.spans, got.conductance, got.tortuosity_factor) == (False, 0, None)


def test_whole_floats_are_floats():
    blocked, open_ = pc.transport(PORES, region=np.s_[:, :1, :1]), pc.transport(np.ones((2, 2), bool))
    assert {type(x) for x in (blocked.conductance, blocked.connected_porosity, open_.porosity, *open_.spacing)} == {float}
    assert type(open_.axis) is int


def test_a_misspelt_keyword():
    with pytest.raises(TypeError, match="perodic"):
        pc.clusters(PORES, perodic=False)


@pytest.mark.parametrize("data, keywords, message", [
    (np.ma.masked_less(GREYS, 9), {}, "masked values"),
    (PORES, {"periodic": [False, True, True]}, "True or False"),
    (PORES, {"region": np.s_[::2]}, "without a step"),
    (PORES, {"region": np.s_[3, :, :]}, "without a step"),
    (PORES, {"phase": []}, "empty"),
    (PORES, {"periodic": (1, 0, 1)}, "a flag for each"),
    (PORES[None], {"periodic": 1}, "squeeze"),
    (PORES, {"min": object()}, "neither a number nor text"),
    (None, {}, "is no image"),
])
def test_mistakes(data, keywords, message):
    with pytest.raises(pc.UsageError, match=message):
        pc.clusters(data, **keywords)
