"""Every variant of every format must put the same function in the same place."""

import bz2
import gzip
import itertools
import lzma

import gemmi
import numpy as np
import pytest
from map_files import cell_edges, grid_points, write_ccp4, write_cube, write_dx
from scipy.spatial.transform import Rotation
from support import shared

from cavitas import Map, read_map
from cavitas.engine.maps.levels import usual_level
from cavitas.engine.maps.writing import write_map
from cavitas.engine.molecule import load
from cavitas.engine.runtime.errors import InputError

SHAPE = (6, 7, 9)
BOX = (6, 14, 4.5, 90, 90, 90)
STEPS = np.diag([1, 2, 0.5])
SKEW = np.array([[0.9, 0.1, 0], [-0.4, 1.1, 0.2], [0.3, 0, -0.7]])  # and left-handed


def ramp(points):
    """Trilinear interpolation of it is exact, and no two axes are alike."""
    return points @ [0.3, -0.7, 1.1] + 2


def assert_ramp(found, origin, steps, atol=2e-3):
    inside = np.random.default_rng(1).uniform(0, np.array(SHAPE) - 1, (50, 3)) @ steps + origin
    np.testing.assert_allclose(found.sample(inside), ramp(inside), atol=atol)


def ramp_on(origin, steps):
    return ramp(grid_points(SHAPE, origin, steps))


@pytest.mark.parametrize("axes", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("order", "<>")
def test_a_skew_cell_in_any_axis_order_and_byte_order(tmp_path, axes, order):
    cell = (20, 30, 25, 80, 105, 115)
    points = (24, 20, 30)
    start = (-3, 11, -17)
    steps = cell_edges(*cell) / np.array(points)[:, None]
    values = ramp_on(start @ steps, steps)
    options = {"points": points, "start": start, "axes": axes, "order": order}
    for group in (0, 1):
        path = write_ccp4(tmp_path / "a.map", values, cell, group=group, stamped=group, **options)
        found = read_map(path)
        assert found.periodic == bool(group)
        assert_ramp(found, start @ steps, steps)


def test_an_origin_wins_over_a_start_and_a_conflict_is_told(tmp_path, caplog):
    origin = np.array([5.0, -8.0, 1.5])
    values = ramp_on(origin, STEPS)
    for start, told in ((0, 0, 0), False), ((5, -4, 3), False), ((1, 1, 1), True):
        path = write_ccp4(
            tmp_path / "a.mrc", values, BOX, origin=origin, start=start, axes=(2, 0, 1)
        )
        assert_ramp(read_map(path), origin, STEPS)
        assert ("placed twice" in caplog.text) == told


def test_the_turn_and_shift_of_a_ccp4_header(tmp_path):
    turn = Rotation.from_rotvec([0.3, -0.5, 0.8]).as_matrix()
    shift = np.array([4.0, 5.0, -6.0])
    steps = np.array([np.linalg.solve(turn, step) for step in STEPS])
    words = (25, "i", 1), (26, "f", turn), (35, "f", shift)
    path = write_ccp4(tmp_path / "a.ccp4", ramp_on(shift, steps), BOX, words=words)
    assert_ramp(read_map(path), shift, steps)


@pytest.mark.parametrize(
    ("mode", "low", "high"),
    [(0, -128, 127), (0, 0, 255), (1, -30000, 30000), (6, 0, 65000), (12, -2000, 2000)],
)
def test_modes(tmp_path, mode, low, high):
    values = np.random.default_rng(2).integers(low, high, SHAPE)
    path = write_ccp4(tmp_path / "a.mrc", values, BOX, mode=mode, order=">", extra=b"\1" * 20000)
    np.testing.assert_array_equal(read_map(path).values, values)


def test_a_microscopes_box_does_not_repeat(tmp_path):
    path = write_ccp4(tmp_path / "a.map", ramp_on(0, STEPS), BOX, group=1, extra=b"X,Y,Z".ljust(80))
    found = read_map(path)
    assert not found.periodic
    np.testing.assert_array_equal(found.sample([[-0.1, 1, 1], [7, 1, 1]], outside=-9), -9)


def screw_cell():
    """A cell of P 1 21 1 with one broad atom and its copy at -x, y + 1/2, -z."""
    shape = (16, 12, 20)
    fractions = grid_points(shape, 0, np.diag(1 / np.array(shape)))
    places = np.array([[0.2, 0.1, 0.3], [-0.2, 0.6, -0.3]])
    return sum(np.exp(2 * np.cos(2 * np.pi * (fractions - at)).sum(axis=-1)) for at in places)


@pytest.mark.parametrize("listed", [b"", b"X,Y,Z".ljust(80) + b"-X,  Y+1/2,  -Z".ljust(80)])
def test_symmetry_fills_the_cell_and_sigma_is_the_cells(tmp_path, listed):
    whole = screw_cell()
    part = np.roll(whole, (3, 1, 0), (0, 1, 2))[:, :8]
    options = {"points": whole.shape, "start": (-3, -1, 0), "extra": listed}
    cell = (16, 12, 20, 90, 104, 90)
    found = read_map(
        write_ccp4(tmp_path / "a.ccp4", part, cell, group=3 if listed else 4, **options)
    )
    np.testing.assert_allclose(found.values, whole, rtol=1e-5)
    assert abs(part.std() / whole.std() - 1) > 0.03
    assert found.statistics[:2] == pytest.approx((whole.mean(), whole.std()), rel=1e-5)
    far = (np.array([2, 3, 4]) / whole.shape + [5, -7, 2]) @ cell_edges(*cell)
    assert found.sample(far) == pytest.approx(whole[2, 3, 4], rel=1e-4)


def test_a_masked_map_is_not_given_its_headers_symmetry(tmp_path, caplog):
    masked = screw_cell()
    masked[8:] = 0
    found = read_map(write_ccp4(tmp_path / "a.ccp4", masked, (16, 12, 20, 90, 104, 90), group=4))
    assert not found.periodic and "lacks the symmetry" in caplog.text


@pytest.mark.parametrize("binary", [False, True])
def test_dx_with_skew_deltas(tmp_path, binary):
    origin = (-3, 4, 10)
    values = ramp_on(origin, SKEW)
    found = read_map(write_dx(tmp_path / "a.dx", values, origin, SKEW, "POTENTIAL (kT/e)", binary))
    assert_ramp(found, origin, SKEW)
    assert found.units == "kT/e"


@pytest.mark.parametrize("title", ["POTENTIAL LAPLACIAN (kT/e/A^2)", "ENERGY DENSITY (kT/e/A)^2"])
def test_other_maps_of_apbs_are_not_potentials(tmp_path, title):
    found = read_map(write_dx(tmp_path / "a.dx", ramp_on(0, STEPS), (0, 0, 0), STEPS, title))
    assert not found.units


@pytest.mark.parametrize("name", ["a.ccp4", "a.dx"])
def test_written_units_are_read_back(tmp_path, name):
    values = ramp_on(0, STEPS).astype(np.float32)
    write_map(tmp_path / name, Map(values, np.zeros(3), STEPS, units="atoms/Å³", source="x" * 99))
    assert read_map(tmp_path / name).units == "atoms/Å³"


@pytest.mark.parametrize("angstrom", [False, True])
def test_a_cube_its_units_its_orbitals_and_its_atoms(tmp_path, angstrom):
    origin = (-3, 4, 10)
    values = ramp_on(origin, SKEW)
    atoms = (8, 1, 2, 3), (1, 1.96, 2, 3)
    path = write_cube(tmp_path / "a.cube", values, origin, SKEW, angstrom, atoms=atoms)
    assert_ramp(read_map(path), origin, SKEW)
    water = load(path)
    assert water.topology.elements.tolist() == ["O", "H"] and len(water.topology.bonds) == 1
    np.testing.assert_allclose(water.frames.first, np.array(atoms)[:, 1:], atol=1e-4)
    several = values[..., None] * (np.arange(12) == 10)
    write_cube(path, several, origin, SKEW, angstrom, orbitals=range(20, 32))
    assert_ramp(read_map(path, "30"), origin, SKEW)
    assert read_map(path).source.startswith("orbital 20 of") and not read_map(path).values.any()


def test_text_is_read_across_pieces_packed_and_in_fortrans_spelling(tmp_path, monkeypatch):
    monkeypatch.setattr("cavitas.engine.maps.streams._PIECE", 37)
    values = np.stack([ramp_on(0, STEPS), np.full(SHAPE, 1e-101)], axis=-1)
    text = write_cube(tmp_path / "a.cube", values, (0, 0, 0), STEPS, orbitals=(1, 2)).read_bytes()
    path = tmp_path / "A.CUBE.gz"
    path.write_bytes(gzip.compress(text.replace(b"E-101", b"-101").replace(b"\n", b"\r\n")))
    assert_ramp(read_map(path), 0, STEPS)
    assert not read_map(path, "2").values.any()


def write_mtz(path, *labels):
    """Two reflections of a triclinic cell. Each pair of columns has twice the last's amplitudes."""
    mtz = gemmi.Mtz(with_base=True)
    mtz.spacegroup = gemmi.SpaceGroup("P 1")
    mtz.add_dataset("crystal")
    mtz.set_cell_for_all(gemmi.UnitCell(10, 12, 14, 80, 95, 110))
    rows = [[1, 0, 0], [0, 1, 2]]
    for place, label in enumerate(labels):
        mtz.add_column(label, "FP"[place % 2])
        for row, amplitude, phase in zip(rows, (30, 10), (40, 200), strict=True):
            row.append(phase if place % 2 else amplitude * 2 ** (place // 2))
    mtz.set_data(np.array(rows, np.float32))
    mtz.write_to_file(str(path))
    return path


def test_an_mtz_map_is_the_fourier_sum_of_the_right_columns(tmp_path):
    path = write_mtz(tmp_path / "a.mtz", "FC", "PHIC", "FOFCWT", "PHFOFCWT", "2FOFCWT", "PH2FOFCWT")
    edges = cell_edges(10, 12, 14, 80, 95, 110)
    for columns, scale in (("FC,PHIC", 1), ("difference", 2), (None, 4)):
        found = read_map(path, columns)
        points = grid_points(found.values.shape, found.origin, found.steps)
        x, y, z = np.moveaxis(2 * np.pi * points @ np.linalg.inv(edges), -1, 0)
        waves = 30 * np.cos(x - np.radians(40)) + 10 * np.cos(y + 2 * z - np.radians(200))
        np.testing.assert_allclose(
            found.values, 2 * scale * waves / np.linalg.det(edges), atol=1e-5
        )
    with pytest.raises(InputError, match=r"amplitudes are FC.*--columns"):
        read_map(write_mtz(path, "FC", "PHIC"))


def test_a_map_past_the_limit_is_refused_by_its_header_alone(tmp_path):
    small = np.zeros(SHAPE)
    ccp4 = write_ccp4(tmp_path / "a.mrc", small, BOX, words=[(1, "i", (513, 512, 512))])
    dx = write_dx(tmp_path / "a.dx", small, (0, 0, 0), STEPS)
    dx.write_text(dx.read_text().replace("6 7 9", "2000 2000 2000"))
    cube = write_cube(tmp_path / "a.cube", small, (0, 0, 0), STEPS)
    cube.write_text(cube.read_text().replace("\n7 ", "\n70000000 "))
    for path in (ccp4, dx, cube):
        with pytest.raises(InputError, match=f"{path.name}.*512³"):
            read_map(path)


def test_damaged_files_are_read_or_refused_by_name(tmp_path):
    values = ramp_on(0, STEPS)
    random = np.random.default_rng(3)
    for path in (
        write_ccp4(tmp_path / "a.ccp4", values, BOX, group=4),
        write_dx(tmp_path / "a.dx", values, (0, 0, 0), STEPS),
        write_cube(tmp_path / "a.cube", values, (0, 0, 0), STEPS),
        write_mtz(tmp_path / "a.mtz", "FWT", "PHWT"),
    ):
        whole = path.read_bytes()
        for data in (b"", whole[:90], whole[: len(whole) // 2], gzip.compress(whole)[:150]):
            path.write_bytes(data)
            with pytest.raises(InputError, match=path.name):
                read_map(path)
        for _ in range(0 if path.suffix == ".mtz" else 60):
            data = bytearray(whole)
            data[random.integers(220)] = random.integers(256)
            path.write_bytes(data)
            try:
                assert np.isfinite(read_map(path).affine).all()
            except InputError as error:
                assert path.name in str(error)


def one_of_each(folder, values):
    return (
        write_ccp4(folder / "a.ccp4", values, BOX),
        write_dx(folder / "a.dx", values, (0, 0, 0), STEPS),
        write_dx(folder / "a.dxbin", values, (0, 0, 0), STEPS, binary=True),
        write_cube(folder / "a.cube", values, (0, 0, 0), STEPS),
    )


@pytest.mark.parametrize(("packer", "checksum"), [(gzip, -6), (bz2, -3), (lzma, -10)])
def test_a_wrong_checksum_is_refused(tmp_path, monkeypatch, packer, checksum):
    monkeypatch.setattr("cavitas.engine.maps.streams._PIECE", 64)
    for path in one_of_each(tmp_path, ramp_on(0, STEPS)):
        data = bytearray(packer.compress(path.read_bytes() + b"\n" * 20000))
        data[checksum] ^= 1
        path.write_bytes(data)
        with pytest.raises(InputError, match=path.name):
            read_map(path)


def test_more_values_than_the_header_counts_are_told(tmp_path, caplog):
    ccp4, dx, _, cube = paths = one_of_each(tmp_path, np.ones((20, 20, 9)))
    for path in paths:
        read_map(path)
    assert not caplog.text
    write_ccp4(ccp4, np.ones((20, 20, 9)), BOX, words=[(4, "i", 1)])  # floats, said to be shorts
    dx.write_text(dx.read_text().replace("20 20 9", "20 20 8").replace("3600", "3200"))
    cube.write_text(cube.read_text().replace("\n9 ", "\n8 "))
    for path in (ccp4, dx, cube):
        read_map(path)
        assert f"{path.name} holds more values" in caplog.text


def test_an_mtz_label_that_is_no_text_is_refused(tmp_path):
    path = write_mtz(tmp_path / "a.mtz", "FC", "PHIC")
    path.write_bytes(path.read_bytes().replace(b"PHIC", b"PH\xe9C"))
    with pytest.raises(InputError, match=r"a\.mtz.*damaged"):
        read_map(path)


@pytest.mark.parametrize(
    ("model", "name"),
    [("3nzd.cif", "3nzd.ccp4"), ("3pqr.pdb", "3pqr.ccp4"), ("5wkd.pdb", "5wkd_phases.mtz")],
)
def test_real_atoms_and_their_crystal_copies_lie_in_their_density(model, name):
    found = read_map(shared(f"maps/{name}.gz"))
    path = shared(f"maps/{model}.gz")
    atoms = load(path).frames.first
    mean, sigma, *_ = found.statistics
    cell = gemmi.read_structure(str(path)).cell
    image = cell.orth.combine(cell.images[0]).combine(cell.frac)
    copies = atoms @ np.array(image.mat.tolist()).T + image.vec.tolist()
    for places in (atoms, copies):
        assert np.mean(found.sample(places) > mean + sigma) > 0.85
    assert np.nanmean(found.sample(atoms + 2) - mean) < sigma / 2


def test_a_real_orbital_is_normalised_and_changes_sign_in_the_rings_plane():
    found = read_map(shared("maps/benzene-homo.cube.gz"))
    bohrs = abs(np.linalg.det(found.steps)) / 0.52917721**3
    assert (found.values.astype(float) ** 2).sum() * bohrs == pytest.approx(1, abs=0.01)
    carbons = load(shared("maps/benzene-homo.cube.gz")).frames.first[:6]
    above, below = (found.sample(np.add(carbons, (0, 0, z))) for z in (0.5, -0.5))
    assert np.abs(above).max() > 0.1
    np.testing.assert_allclose(above, -below, atol=0.01)


@pytest.mark.parametrize(
    ("name", "both"),
    [("3nzd.ccp4", False), ("3nzd_diff.ccp4", True), ("3pqr.ccp4", False), ("betagal.mrc", False)],
)
def test_a_difference_map_is_known_by_its_values(tmp_path, name, both):
    path = tmp_path / "a.map"
    path.write_bytes(shared(f"maps/{name}.gz").read_bytes())
    assert usual_level(read_map(path)).both_signs == both
