#!/bin/sh
# As root: scripts/test_in_chroot.sh trixie /var/tmp/trixie [make targets, by default "demo test"]
# Runs the committed tree in a fresh Debian, which needs debootstrap and about 5 GB.
# bookworm has QGIS 3.22, trixie 3.40 and forky 3.44. MIRROR chooses a Debian mirror.
set -eu
suite=$1 root=$2
shift 2
repository=$(cd "$(dirname "$0")/.." && pwd)
shared=${CLUSTERSCAN_SHARED:-$repository/../shared}

# An older debootstrap knows no newer suite's name, but they all share sid's script.
[ -e "$root/etc/debian_version" ] ||
    debootstrap --variant=minbase "$suite" "$root" "${MIRROR:-}" /usr/share/debootstrap/scripts/sid
rm -rf "$root/src"
git clone --quiet "$repository" "$root/src/cluster-scan"
[ ! -d "$shared" ] || cp -r "$shared" "$root/src/shared"
# The host's certificates, in case the network needs them.
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"

# The mounts live in a namespace of their own and vanish with it.
unshare --mount sh -eu -c '
    root=$1; shift
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    exec chroot "$root" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin PIP_CERT=/etc/host-certificates.crt \
        sh -ec "apt-get update && apt-get install -y make && make -C /src/cluster-scan ${*:-demo test}"
' sh "$root" "$@"
