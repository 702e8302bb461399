# Shared by the scripts in this folder and by CI: installs what is missing, and builds.
# shellcheck shell=bash

root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
# pip's builds would call the same compiler by another name, and so miss in ccache.
export CXX=${CXX:-c++}

# need_packages NAME...: Debian or Ubuntu packages.
need_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so these are taken to be installed: $*"
    return
  fi
  local name missing=() as_root=()
  for name in "$@"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$name" 2>/dev/null | grep -qx installed ||
      missing+=("$name")
  done
  ((${#missing[@]})) || return 0

  echo "Installing with apt: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. Have this run, then try again:" >&2
      echo "  apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  # One unreachable source fails the update, although the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# need_python_packages NAME[==VERSION]...: into the project's own virtual environment.
need_python_packages() {
  if ! "$venv/bin/python" -c 'import pip' 2>/dev/null; then
    echo "Creating the Python environment $venv"
    python3 -m venv --clear "$venv"
  fi
  local missing
  read -ra missing < <("$venv/bin/python" - "$@" <<'END'
import importlib.metadata, sys
have = {f"{each.name}=={each.version}".lower() for each in importlib.metadata.distributions()}
have |= {each.split("==")[0] for each in have}
print(*(wanted for wanted in sys.argv[1:] if wanted.lower() not in have))
END
  )
  ((${#missing[@]})) || return 0
  echo "Installing with pip into $venv: ${missing[*]}"
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "${missing[@]}"
}

need_build_tools() {
  need_packages build-essential ccache cmake ninja-build pkg-config \
    libboost-dev libcli11-dev libeigen3-dev libexpat1-dev libfmt-dev libhdf5-dev \
    libhowardhinnant-date-dev libmuparser-dev libnetcdf-dev libopenmpi-dev libtomlplusplus-dev \
    libxsimd-dev libzip-dev nlohmann-json3-dev openmpi-bin python3-venv tzdata zlib1g-dev
  need_python_packages matplotlib netCDF4 numpy pandas xarray
}

need_module_tools() {
  need_packages python3-dev
  need_python_packages nanobind
}

need_test_tools() {
  need_module_tools
  need_packages cdo debootstrap file git libbenchmark-dev libgmock-dev libgtest-dev librapidcheck-dev \
    libudunits2-0 netcdf-bin
  need_python_packages compliance-checker openpyxl pytest SALib scipy utide
}

# For bench/cuda_counts.py. A small CUDA toolkit lacks them.
need_machine_code_tools() {
  need_python_packages nvidia-cuda-cuobjdump nvidia-cuda-nvdisasm
}

# configure FOLDER [OPTION...]: CMAKE_ARGS adds options, as it does for pip.
configure() {
  local folder=$1 generator=() extra
  shift
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  read -ra extra <<<"${CMAKE_ARGS:-}"
  cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=NOTICE \
    -DPython_EXECUTABLE="$venv/bin/python" "${extra[@]}" "$@"
}

# build_only TARGET [OPTION...]: a new build folder leaves the tests out; an old one keeps its options.
build_only() {
  local target=$1
  shift
  [[ -f $root/build/cmake_install.cmake ]] || set -- "$@" -DHALOCLINE_TESTS=OFF
  configure "$root/build" "$@"
  cmake --build "$root/build" --target "$target"
}
