"""Each way of installing runs the demo ensemble, away from the checkout and its environment."""

import os
import shutil
import sys
from pathlib import Path

import pytest
import xarray as xr
from conftest import BUILD, DEMO, ROOT, command, is_png

pytestmark = pytest.mark.install

CLEAN = {"PATH": "/usr/bin:/bin", "HOME": str(Path.home())}
BUILDING = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
WITH_CUDA = "cudart" in command("ldd", BUILD / "bin/halocline") if BUILD.exists() else False


def run_demo(program, env=CLEAN):
    shutil.copy(DEMO, "demo.toml")
    command(program, "run", "demo.toml", env=env)
    command(program, "plot", "demo.nc", env=env)
    assert is_png("demo.png")
    result = xr.load_dataset("demo.nc")
    assert result.sizes["realization"] > 1 and (result["status"] == 0).all()


def assert_stands_alone(binary, prefix, cuda):
    """The CUDA runtime comes from the installation, and nothing from the checkout."""
    libraries = command("ldd", binary, env=CLEAN).splitlines()
    assert [line for line in libraries if "not found" in line or f"{ROOT}/" in line] == []
    runtimes = [line for line in libraries if "libcud" in line]
    assert len(runtimes) == cuda and all(str(prefix) in line for line in runtimes)


@pytest.fixture(scope="module")
def bare_venv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    command(sys.executable, "-m", "venv", folder, env=BUILDING)
    return folder


@pytest.fixture
def venv(bare_venv):
    yield bare_venv
    pip(bare_venv, "uninstall", "--yes", "halocline")


def pip(venv, *arguments, cwd=None, **variables):
    command(venv / "bin/pip", *arguments, env=BUILDING | variables, cwd=cwd)


def check_package(venv, cuda):
    (module,) = venv.glob("lib/*/site-packages/halocline/_core*.so")
    assert (module.parent / "py.typed").exists() and (module.parent / "_core.pyi").exists()
    assert_stands_alone(module, venv, cuda)
    run_demo(venv / "bin/halocline")
    alone = (
        "import halocline, xarray; whole = xarray.load_dataset('demo.nc').sel(realization=[1]);"
        "assert halocline.run('demo.toml', member=1).interface.equals(whole.interface)"
    )
    command(venv / "bin/python", "-c", alone, env=CLEAN)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    command(ROOT / "scripts/wheel", folder, env=BUILDING)
    (built,) = folder.glob("halocline-*-manylinux_2_35_*.whl")
    return built


def test_the_notebook_installs_the_wheel_and_runs(venv, wheel):
    shutil.copy(wheel, ".")
    shutil.copy(ROOT / "examples/quick_start.ipynb", ".")
    pip(venv, "install", "ipykernel", "nbclient")
    active = BUILDING | {"PATH": f"{venv}/bin:/usr/bin:/bin"}
    command("jupyter-execute", "--inplace", "quick_start.ipynb", env=active)
    outputs = Path("quick_start.ipynb").read_text()
    assert "image/png" in outputs and "agrees" in outputs
    check_package(venv, WITH_CUDA)


@pytest.mark.skipif(os.geteuid() != 0, reason="debootstrap and chroot need root")
def test_the_wheel_needs_only_python(wheel, tmp_path):
    root = tmp_path / "root"
    command("debootstrap", "--variant=minbase", "--include=python3", "bookworm", root, env=BUILDING)
    # The root has no pip, so this one installs for it.
    packages = root / "opt/packages"
    command(sys.executable, "-m", "pip", "install", "--target", packages, wheel, env=BUILDING)

    def halocline(*words, status=0, **variables):
        chroot = shutil.which("chroot", path="/usr/sbin:/usr/bin")
        env = {"PATH": "/usr/bin", "PYTHONPATH": "/opt/packages", "HOME": "/root"} | variables
        return command(chroot, root, "python3", "-m", "halocline", *words, status=status, env=env)

    demo = "/opt/packages/halocline/examples" / Path(DEMO.name)
    halocline("selftest")
    halocline("run", demo, "-o", "demo.nc")
    halocline("plot", "demo.nc")
    assert is_png(root / "demo.png")
    launched = {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0"}
    assert "--shard" in halocline("run", demo, status=2, **launched)
    shutil.rmtree(root)


def test_the_readmes_pip_install(venv):
    pip(venv, "install", ".", cwd=ROOT)
    command(venv / "bin/halocline", "check", DEMO, env=CLEAN)
    command(
        venv / "bin/python",
        "-c",
        "import halocline as h; assert any(h.EXAMPLES.iterdir())",
        env=CLEAN,
    )


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_git_url_without_the_toolkit(venv):
    hidden = os.environ.get("CMAKE_ARGS", "") + " -DCMAKE_DISABLE_FIND_PACKAGE_CUDAToolkit=ON"
    pip(venv, "install", f"git+{ROOT.as_uri()}", CMAKE_ARGS=hidden)
    check_package(venv, cuda=False)


def test_cmake_install_and_find_package(tmp_path):
    command("cmake", "--install", BUILD, "--prefix", "first")
    prefix = Path("first").rename(tmp_path / "moved")
    assert_stands_alone(prefix / "bin/halocline", prefix, WITH_CUDA)
    run_demo(prefix / "bin/halocline")

    example = prefix / "share/halocline/examples/cpp"
    command("cmake", "-S", example, "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}", env=BUILDING)
    command("cmake", "--build", "example", env=BUILDING)
    assert_stands_alone("example/run_case", prefix, WITH_CUDA)
    command("example/run_case", "demo.toml", "library.nc", env=CLEAN)
    xr.testing.assert_equal(xr.load_dataset("library.nc"), xr.load_dataset("demo.nc"))
    assert "absent.toml" in command("example/run_case", "absent.toml", "a.nc", status=2, env=CLEAN)


def test_debian_package(tmp_path):
    command("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("halocline_*.deb")
    assert "libnetcdf" in command("dpkg-deb", "--field", package, "Depends")
    command("dpkg-deb", "--extract", package, "unpacked")
    prefix = tmp_path / "unpacked/usr"
    assert not (prefix / "lib/halocline/interpreter").exists()
    assert_stands_alone(prefix / "bin/halocline", prefix, WITH_CUDA)
    run_demo(prefix / "bin/halocline", CLEAN | {"HALOCLINE_PYTHON": sys.executable})
