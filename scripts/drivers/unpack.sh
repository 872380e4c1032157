#!/bin/sh
# Unpack Debian's packages, and those that they need, into FOLDER/root. Backports are preferred.
#
#     scripts/drivers/unpack.sh FOLDER PACKAGE...
#
# It needs no rights, and leaves the system's packages and apt's lists as they are.
set -eu
folder=$(realpath -m "$1")
shift
[ -e "$folder/unpacked" ] && exit

suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=${DEBIAN_MIRROR:-http://deb.debian.org/debian}
mkdir -p "$folder/apt/lists/partial" "$folder/apt/cache" "$folder/apt/none" "$folder/debs"
printf 'deb %s %s main\n' "$mirror" "$suite" "$mirror" "$suite-backports" >"$folder/apt/sources.list"

own_apt() {
    apt-get -qq -o Dir::Etc::SourceList="$folder/apt/sources.list" \
        -o Dir::Etc::SourceParts="$folder/apt/none" -o Dir::State::Lists="$folder/apt/lists" \
        -o Dir::Cache="$folder/apt/cache" -o APT::Sandbox::User="$(id -un)" "$@"
}

own_apt update
# A dry run tells which further packages this system lacks.
needed=$(own_apt -t "$suite-backports" --simulate --no-install-recommends install "$@" |
    awk '$1 == "Inst" { print $2 }')
cd "$folder/debs"
own_apt -t "$suite-backports" download "$@" $needed
for package in *.deb; do
    dpkg -x "$package" "$folder/root"
done
cd "$folder"
rm -r apt debs
touch unpacked
