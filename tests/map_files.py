"""Writers of map files, made from the formats' descriptions, and a blob with a closed form."""

import struct

import numpy as np

WIDTH = 2.0  # Å, the blob's standard deviation


def blob(points, centre=(0, 0, 0)):
    return np.exp(-((np.asarray(points) - centre) ** 2).sum(axis=-1) / (2 * WIDTH**2))


def blob_radius(level):
    return WIDTH * np.sqrt(-2 * np.log(level))


def grid_points(shape, origin, steps):
    return np.moveaxis(np.indices(shape), 0, -1) @ np.asarray(steps, float) + origin


def cell_edges(a, b, c, alpha, beta, gamma):
    """As in the PDB format's description of CRYST1."""
    ca, cb, cg = np.cos(np.radians([alpha, beta, gamma]))
    sg = np.sin(np.radians(gamma))
    cy = (ca - cb * cg) / sg
    return np.array(
        [[a, 0, 0], [b * cg, b * sg, 0], c * np.array([cb, cy, (1 - cb**2 - cy**2) ** 0.5])]
    )


def write_ccp4(
    path, values, cell, *, points=None, start=(0, 0, 0), origin=(0, 0, 0), axes=(0, 1, 2),
    order="<", mode=2, group=0, extra=b"", stamped=True, words=(),
):  # fmt: skip
    """`values`, `points` and `start` go by x, y and z. `words` are (number from 1, code, value)."""
    kind = {0: "i1", 1: "i2", 2: "f4", 6: "u2", 12: "f2"}.get(mode, "f4")
    header = bytearray(1024)

    def put(word, code, *numbers):
        struct.pack_into(f"{order}{len(numbers)}{code}", header, 4 * (word - 1), *numbers)

    put(1, "i", *(values.shape[axis] for axis in axes), mode, *(start[axis] for axis in axes))
    put(8, "i", *(points or values.shape))
    put(11, "f", *cell)
    put(17, "i", *(axis + 1 for axis in axes))
    put(20, "f", values.min(), values.max(), values.mean())
    put(23, "i", group, len(extra))
    put(50, "f", *origin)
    if stamped:
        header[208:216] = b"MAP " + (b"DA\0\0" if order == "<" else b"\x11\x11\0\0")
    for word, code, value in words:
        put(word, code, *np.ravel(value).tolist())
    stored = values.transpose(axes[::-1]).astype(order + kind)
    path.write_bytes(bytes(header) + extra + stored.tobytes())
    return path


def write_blob(path, centre=(0, 0, 0), negative_at=None, size=41, step=0.5):
    """An MRC box with the blob in its middle."""
    origin = np.array(centre) - step * (size - 1) / 2
    points = grid_points((size,) * 3, origin, step * np.eye(3))
    values = blob(points, centre) - (0 if negative_at is None else blob(points, negative_at))
    return write_ccp4(path, values, (size * step,) * 3 + (90,) * 3, origin=origin)


def _rows(numbers, across):
    words = [f"{number:13.5E}" for number in np.ravel(numbers)]
    return "".join(" ".join(words[n : n + across]) + "\n" for n in range(0, len(words), across))


def write_dx(path, values, origin, steps, comment="", binary=False):
    counts = " ".join(map(str, values.shape))
    head = f"# {comment}\nobject 1 class gridpositions counts {counts}\norigin {_rows(origin, 3)}"
    head += "".join(f"delta {_rows(step, 3)}" for step in steps)
    head += f"object 2 class gridconnections counts {counts}\n"
    head += f"object 3 class array type double rank 0 items {values.size} "
    head += "binary data follows\n" if binary else "data follows\n"
    data = values.astype("<f8").tobytes() if binary else _rows(values, 3).encode()
    path.write_bytes(head.encode() + data + b'attribute "dep" string "positions"\n')
    return path


def write_cube(path, values, origin, steps, angstrom=False, orbitals=(), atoms=((8, 0, 0, 0),)):
    """With `orbitals`, `values` has a last axis for them. Lengths are given in Å."""
    unit = 1 if angstrom else 1 / 0.52917721
    text = (
        f"a title\n\n{len(atoms) * (-1 if orbitals else 1)} {_rows(np.multiply(origin, unit), 3)}"
    )
    for count, step in zip(values.shape, steps, strict=False):
        text += f"{-count if angstrom else count} {_rows(np.multiply(step, unit), 3)}"
    text += "".join(f"{z} {z}.0 {_rows(np.multiply(place, unit), 3)}" for z, *place in atoms)
    listed = [str(number) for number in (len(orbitals), *orbitals)] if orbitals else []
    text += "".join(" ".join(listed[n : n + 10]) + "\n" for n in range(0, len(listed), 10))
    path.write_text(text + _rows(values, 6))
    return path
