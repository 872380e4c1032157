import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence
from support import DEMO_PDB, DEMO_XTC

from cavitas import Viewer

SMALL = ("--size", "96x64", "--effects", "off")


def pictures(path):
    reader = imageio_ffmpeg.read_frames(str(path))
    meta = next(reader)
    return meta, np.array(
        [np.frombuffer(data, np.uint8).reshape(*meta["size"][::-1], 3) for data in reader], int
    )


def test_a_film_shows_its_frames(cavitas, tmp_path):
    options = DEMO_PDB, DEMO_XTC, "--style", "spacefill", "--size", "161x101", "--effects", "off"
    assert (
        cavitas("render", *options, "-o", tmp_path / "a.mp4", "--frames", "0:100:33", "--fps", 12)[
            0
        ]
        == 0
    )
    meta, film = pictures(tmp_path / "a.mp4")
    assert (meta["fps"], film.shape) == (12, (4, 102, 162, 3))
    with Viewer(DEMO_PDB, DEMO_XTC, style="spacefill", size=(161, 101)) as viewer:
        viewer.step()
        viewer.seek(66)
        errors = np.abs(film[:, :101, :161] - viewer.image()).mean(axis=(1, 2, 3))
    assert errors.argmin() == 2


def test_a_turntable_of_one_structure_as_a_gif(cavitas, tmp_path):
    (path := tmp_path / "a.xyzr").write_text("-5 0 0 1\n5 0 0 2\n")
    assert (
        cavitas(
            "render", path, "--style", "spacefill", "-o", tmp_path / "a.gif", "--length", 4, *SMALL
        )[0]
        == 0
    )
    masks = [
        np.array(frame.convert("L")) < 240
        for frame in ImageSequence.Iterator(Image.open(tmp_path / "a.gif"))
    ]
    balance = [np.sign(round(np.nonzero(mask)[1].mean() / 8 - 6)) for mask in masks]
    assert balance == [1, 0, -1, 0]


def test_keyframes_move_the_camera_whatever_plays(cavitas, tmp_path):
    (tmp_path / "a.xyzr").write_text("0 0 0 2\n")
    keys = "".join(
        f"[[film.keyframe]]\ntime = {t}\nposition = [0, 0, {z}]\ntarget = [0, 0, 0]\n"
        for t, z in ((1, 10), (0, 40))
    )
    (scene := tmp_path / "a.toml").write_text(
        f"[[molecule]]\nfile = 'a.xyzr'\n[film]\nlength = 3\n{keys}"
    )
    assert (
        cavitas("render", scene, "--style", "spacefill", "-o", tmp_path / "a.mp4", *SMALL)[0] == 0
    )
    radii = np.sqrt((pictures(tmp_path / "a.mp4")[1].mean(axis=3) < 225).sum(axis=(1, 2)) / np.pi)
    assert radii == pytest.approx(
        32 / np.tan(np.radians(15)) * 2 / np.sqrt(np.array([40, 20, 10]) ** 2 - 4), rel=0.06
    )


def test_a_cluster_draws_the_same_film(cavitas, tmp_path):
    (scene := tmp_path / "a.toml").write_text(
        f"[[molecule]]\nfile = '{DEMO_PDB}'\ntrajectory = '{DEMO_XTC}'\n"
        "[focus]\nselect = 'ligand'\n[film]\nturntable = 90\n"
    )
    for jobs in (1, 2):
        assert (
            cavitas(
                "render",
                scene,
                "--size",
                "96x64",
                "--frames",
                ":36",
                "--jobs",
                jobs,
                "-o",
                tmp_path / f"{jobs}.mp4",
            )[0]
            == 0
        )
    serial, spread = (pictures(tmp_path / f"{jobs}.mp4")[1] for jobs in (1, 2))
    assert len(serial) == 36 and np.abs(serial - spread).mean() < 0.05


def test_a_still_beyond_the_drivers_limit(cavitas, tmp_path):
    (path := tmp_path / "a.xyzr").write_text("-900 0 0 2\n900 0 0 2\n")
    assert (
        cavitas(
            "render",
            path,
            "--style",
            "spacefill",
            "--effects",
            "off",
            "--size",
            "20000x60",
            "-o",
            tmp_path / "a.png",
        )[0]
        == 0
    )
    columns = np.flatnonzero((np.array(Image.open(tmp_path / "a.png")) < 255).any(axis=(0, 2)))
    assert columns.min() + columns.max() == pytest.approx(19999, abs=2) and columns.max() > 16384


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["a.mp4", "--frames", "5:9"], "holds no frame"),
        (["a.png", "--fps", 5], "--fps is for"),
        (["a.gif", "--fps", 0], "fps"),
    ],
)
def test_a_bad_film_is_refused_and_leaves_nothing(cavitas, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    status, _, err = cavitas("render", DEMO_PDB, "-o", *options)
    assert status == 2 and cause in err and not list(tmp_path.iterdir())
