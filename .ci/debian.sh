#!/bin/bash
# Runs a command on this checkout inside a minimal Debian, which is made on first use. Needs root.
# Usage: .ci/debian.sh <bookworm|trixie|sid> <command>...
# KPI_CACHE_DIR keeps the systems, and KPI_SHARE lists more folders to show inside, with colons.
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/setup.sh"

if (($# < 2 || EUID != 0)); then
    echo "Usage, as root: $0 <bookworm|trixie|sid> <command>..." >&2
    exit 2
fi
suite=$1
shift
system=$cache/$suite

# It gets its name only when it is whole, so an interrupted run is not taken for a system.
bootstrap() {
    require debootstrap debian-archive-keyring
    echo "Making a minimal Debian $suite in $system"
    rm -rf --one-file-system "$system.part"
    unshare --mount debootstrap --variant=minbase "$suite" "$system.part" >"$system.log" ||
        { tail "$system.log" >&2 && return 1; }
    echo force-unsafe-io >"$system.part/etc/dpkg/dpkg.cfg.d/unsafe-io"
    printf '#!/bin/sh\nexit 101\n' >"$system.part/usr/sbin/policy-rc.d" # start no services
    chmod +x "$system.part/usr/sbin/policy-rc.d"
    mv "$system.part" "$system"
}

# Runs in a mount namespace of its own, so that the mounts end with the command.
enter() {
    local system=$1 folders folder
    IFS=: read -ra folders <<<"$2"
    shift 2
    for folder in "${folders[@]}"; do
        mkdir -p "$system$folder"
        mount --rbind "$folder" "$system$folder"
    done
    exec chroot "$system" "$@"
}

mkdir -p "$cache"
{ flock 9 && { [[ -d $system ]] || bootstrap; }; } 9>"$system.lock"
cp --dereference /etc/hosts /etc/resolv.conf "$system/etc/"

build=$build-$suite
mkdir -p "$build"
exec unshare --mount bash -ec "$(declare -f enter); enter \"\$@\"" enter "$system" \
    "/dev:/proc:/sys${KPI_SHARE:+:$KPI_SHARE}:$root:$build" \
    env --ignore-environment --chdir="$root" HOME=/root LANG=C.UTF-8 \
    PATH=/usr/sbin:/usr/bin:/sbin:/bin KPI_BUILD_DIR="$build" KPI_JOBS="$jobs" \
    ${http_proxy:+"http_proxy=$http_proxy"} "$@"
