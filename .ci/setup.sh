# shellcheck shell=bash
# The set-up that jobs/quickstart, tests/run, bench/run and .ci/run share, for Debian or Ubuntu with Rust.
# Sourcing it moves to the top of the checkout and installs what the build needs.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Installs those of the named Debian packages that are missing, and never removes one to make room.
install_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" >&2
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
    # One unreachable source fails the update, though the others may hold all that is needed.
    "${apt[@]}" update || true
    "${apt[@]}" install --yes --no-remove --no-install-recommends "${missing[@]}"
}

# Makes the named virtual environment if it is missing, and passes the other arguments on to its pip install.
install_python_packages() {
    local environment=$1
    shift
    install_packages python3-venv
    [[ -x $environment/bin/pip ]] || /usr/bin/python3 -m venv "$environment"
    "$environment/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

# The tests read the results back with VTK's XDMF reader, which Debian's python3-vtk9 lacks, and use the Python package.
install_test_python() {
    [[ ${LIMITLOAD_PYTHON:-} ]] ||
        install_python_packages target/test-python --no-deps --requirement tests/requirements.txt
}

# The tests open the report in it. Ubuntu has it only as a snap.
install_browser() {
    command -v "${CHROMIUM:-chromium}" >/dev/null || install_packages chromium fonts-liberation ||
        echo "Chromium could not be installed; set CHROMIUM to a Chromium or Chrome of your own" >&2
}

# rustup's directory is on the PATH only after the next login.
command -v cargo >/dev/null || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
if ! command -v cargo >/dev/null; then
    echo "cargo was not found: install Rust from https://rustup.rs and run this again" >&2
    exit 1
fi

install_packages build-essential pkg-config libclang-dev libopenmpi-dev openmpi-bin libhdf5-openmpi-dev

# Open MPI refuses root, and more ranks than cores, unless told. Version 5 reads the last name.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

export LIMITLOAD_MPI=${LIMITLOAD_MPI:-${CARGO_TARGET_DIR:-$PWD/target}/release/limitload-mpi}
