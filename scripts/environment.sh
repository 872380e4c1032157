# Sourced by scripts/run and scripts/test: makes .venv, and sees to the system's OpenGL.

root=$(cd "$(dirname "$0")/.." && pwd)
venv=$root/.venv
python=$venv/bin/python

fail() {
    echo "$1" >&2
    exit 2
}

# system_install "Debian's packages" "Fedora's packages"
# Installs them if it may. Otherwise it prints the command, and fails.
system_install() {
    if command -v apt-get >/dev/null; then
        install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $1"
    elif command -v dnf >/dev/null; then
        install="dnf install -y $2"
    else
        echo "Install your system's equivalent of these Debian packages: $1" >&2
        return 1
    fi
    echo "Installing system packages: $install" >&2
    if [ "$(id -u)" = 0 ]; then
        sh -c "$install" >/dev/null && return
    elif command -v sudo >/dev/null && { [ -t 0 ] || sudo -n true 2>/dev/null; }; then
        sudo sh -c "$install" >/dev/null && return
    fi
    printf 'That failed or was not allowed. Run this, then try again:\n    sudo sh -c "%s"\n' "$install" >&2
    return 1
}

find_python() {
    for name in python3 python3.13 python3.12 python3.11 python3.14 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    fail "Cavitas needs Python 3.11 or later: https://www.python.org/downloads/"
}

# Most modules are never imported. Python compiles the others at first use, unless it is told not to.
pip_install() {
    [ -n "${PYTHONDONTWRITEBYTECODE:-}" ] || set -- --no-compile "$@"
    "$python" -m pip install --quiet --disable-pip-version-check --prefer-binary "$@" >&2
}

# prepare "" or prepare "[extra]"
prepare() {
    if ! "$python" -c 'import pip' 2>/dev/null; then
        system_python=$(find_python) || exit 2
        echo "Creating $venv" >&2
        if ! "$system_python" -m venv --clear "$venv" >/dev/null; then
            system_install python3-venv python3-pip || exit 2
            "$system_python" -m venv --clear "$venv"
        fi
    fi
    stamp=$venv/installed$1
    wanted="$root $(cksum <"$root/pyproject.toml")"
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing Python packages" >&2
        pip_install --constraint "$root/scripts/constraints.txt" --editable "$root$1"
        echo "$wanted" >"$stamp"
    fi
}

can_draw() {
    "$python" -c 'from cavitas.engine.gpu import headless; headless()' >/dev/null 2>&1
}

# Install what drawing lacks. Where that fails, the command that draws says what is wrong.
prepare_drawing() {
    [ ! -e "$venv/opengl-works" ] || return 0
    if ! "$python" -c 'import moderngl' 2>/dev/null; then
        echo "moderngl has no wheel for this machine, so it is compiled" >&2
        moderngl="moderngl>=5.13,<6"
        if ! pip_install "$moderngl" 2>/dev/null; then
            system_install "g++ python3-dev" "gcc-c++ python3-devel" &&
                pip_install "$moderngl" || return 0
        fi
    fi
    if ! can_draw; then
        [ "$(uname)" = Linux ] || return 0
        system_install "libgl1 libegl1 libgl1-mesa-dri" "mesa-libGL mesa-libEGL mesa-dri-drivers" &&
            can_draw || return 0
    fi
    touch "$venv/opengl-works"
}
