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
        "$python" -m pip install --quiet --disable-pip-version-check --editable "$root$1" >&2
        echo "$wanted" >"$stamp"
    fi
    if [ ! -e "$venv/opengl-works" ]; then
        if ! "$python" -m cavitas doctor >/dev/null 2>&1 && [ "$(uname)" = Linux ]; then
            system_install "libgl1 libegl1 libgl1-mesa-dri" \
                "mesa-libGL mesa-libEGL mesa-dri-drivers" || exit 2
        fi
        "$python" -m cavitas doctor >/dev/null || exit 2
        touch "$venv/opengl-works"
    fi
}
