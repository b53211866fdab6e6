#!/bin/bash
# Installs p300d from this checkout as a systemd service. Safe to repeat; repeating it is how to upgrade.
set -euo pipefail
umask 022

HERE=$(dirname "$(readlink -f "$0")")
PROGRAMS=/opt/p300d
SETTINGS=/etc/p300d
STATE=/var/lib/p300d
UNIT=/etc/systemd/system/p300d.service
RULES=/etc/udev/rules.d/70-p300d.rules
BOARD_UNIT=$UNIT.d/board.conf
BOARD_RULES=/etc/udev/rules.d/71-p300d-board.rules
COMMAND=/usr/local/bin/p300d
PYTHON=/usr/bin/python3
# Debian's build of systemd-python: pip's needs a compiler, and headers whose installation upgrades systemd itself.
PACKAGES=(python3-venv python3-systemd espeak-ng sox libsox-fmt-mp3 mosquitto)

usage() {
    cat <<END
Usage: sudo $0 [--brainflow-wheel FILE | --uninstall]

Installs or upgrades the p300d service. The config, models and recordings are always kept.

  --brainflow-wheel FILE  use this BrainFlow wheel, built for this computer, now and in later upgrades
  --uninstall             remove the service and the program
END
}

say() { echo "p300d: $*" >&2; }
fail() {
    say "$@"
    exit 1
}

# False in a chroot, as when an SD card is prepared on another computer.
booted() { [[ -d /run/systemd/system ]]; }

parse() {
    wheel='' uninstall=''
    while (($#)); do
        case $1 in
        --brainflow-wheel=*) set -- --brainflow-wheel "${1#*=}" "${@:2}" && continue ;;
        --brainflow-wheel)
            wheel=${2-}
            [[ -f $wheel ]] || fail "--brainflow-wheel needs a file, and \"$wheel\" is none."
            [[ ${wheel##*/} == brainflow-*.whl ]] || fail "$wheel is no BrainFlow wheel: those are named brainflow-….whl."
            shift
            ;;
        --uninstall) uninstall=yes ;;
        -h | --help) usage && exit ;;
        *) usage >&2 && fail "unknown option $1." ;;
        esac
        shift
    done
}

install_packages() {
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${Status}' "$package" 2>&1) == *"ok installed" ]] || missing+=("$package")
    done
    if ((${#missing[@]})); then
        say "installing ${missing[*]}"
        local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
        local get=("${apt[@]}" install -y --no-install-recommends "${missing[@]}")
        local brings_broker='' installed=yes
        # p300d runs a mosquitto of its own. Debian's service would take its port, unless the home already had that.
        [[ " ${missing[*]} " != *" mosquitto "* ]] || { brings_broker=yes && systemctl --quiet mask mosquitto.service; }
        "${get[@]}" >/dev/null 2>&1 || { "${apt[@]}" update && "${get[@]}"; } || installed=''
        if [[ -n $brings_broker ]]; then
            systemctl --quiet unmask mosquitto.service
            systemctl --quiet disable mosquitto.service || true
        fi
        [[ -n $installed ]] || fail "apt could not install ${missing[*]}. Check the network."
    fi
}

check_python() {
    "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "Python 3.11 or later is needed, as in Debian 12 and Raspberry Pi OS Bookworm."
}

make_user_and_folders() {
    id p300d &>/dev/null ||
        useradd --system --user-group --home-dir "$STATE" --no-create-home --shell /usr/sbin/nologin p300d
    usermod --append --groups dialout,audio p300d
    install -d -m 750 -g p300d "$SETTINGS"
    install -d -m 700 -o p300d -g p300d "$STATE"
    [[ -e $SETTINGS/p300d.toml ]] || install -m 640 -g p300d "$HERE/p300d.toml" "$SETTINGS"
    [[ -e $SETTINGS/mqtt-password ]] || install -m 600 /dev/null "$SETTINGS/mqtt-password"
}

# Each release has a folder of its own, so the running one is untouched until the new one is whole.
build_release() {
    mkdir -p "$PROGRAMS/releases"
    release=$(mktemp -d "$PROGRAMS/releases/XXXXXX")
    chmod 755 "$release"
    say "installing into $release; this takes some minutes"
    "$PYTHON" -m venv "$release"
    local pip=("$release/bin/pip" install --quiet --disable-pip-version-check --no-cache-dir)
    "${pip[@]}" "$HERE/.." || fail "pip failed; see above. The service was not changed."

    [[ -n $wheel ]] || wheel=$(compgen -G "$PROGRAMS/brainflow/*.whl" || true)
    if [[ -n $wheel ]]; then
        # In a step of its own: a wheel built from source may carry any version number.
        "${pip[@]}" --force-reinstall --no-deps "$wheel" || fail "pip refused $wheel. The service was not changed."
        brainflow_loads || fail "the libraries in $wheel do not load on this computer. The service was not changed."
    elif ! brainflow_loads 2>/dev/null; then
        say "BrainFlow's own wheel has no libraries for $(uname -m). A Cyton works without them."
        say "docs/amplifier.md says which other amplifiers can work here."
    fi

    ln -s /usr/lib/python3/dist-packages/systemd "$release"/lib/python3*/site-packages/
    install -m 755 "$HERE"/{back-off,adopt-config} "$release/bin"
    install -D -m 644 -t "$release/deploy" "$HERE"/{p300d,p300d.service,70-p300d.rules}
    "$release/bin/p300d" --version >&2 || fail "the new release does not run. The service was not changed."
}

brainflow_loads() {
    "$release/bin/python" -I -W ignore -c 'from brainflow.board_shim import BoardShim; BoardShim.get_sampling_rate(0)'
}

board_needs() { "$release/bin/python" -I -m p300d.config.profiles "$SETTINGS/p300d.toml" "$1"; }

# What the configured board needs, and nothing that an earlier one did.
grant_board() {
    local notes note group packages groups unit rules
    notes=$(board_needs notes 2>/dev/null) || { say "the config has an error, so its board is not looked at." && return; }
    while read -r note; do [[ -z $note ]] || say "$note"; done <<<"$notes"
    mapfile -t packages < <(board_needs packages)
    mapfile -t groups < <(board_needs groups)
    unit=$(board_needs unit) rules=$(board_needs rules)
    install_packages "${packages[@]}"
    for group in "${groups[@]}"; do
        groupadd --system --force "$group"
        unit+=$'\n'"SupplementaryGroups=$group"
    done
    rm -f "$BOARD_UNIT" "$BOARD_RULES"
    [[ -z $unit ]] || { mkdir -p "${BOARD_UNIT%/*}" && printf '[Service]\n%s\n' "$unit" >"$BOARD_UNIT"; }
    [[ -z $rules ]] || { mkdir -p "${BOARD_RULES%/*}" && echo "$rules" >"$BOARD_RULES"; }
}

switch_to() {
    sync --file-system "$1" # a power cut must not leave the link pointing at empty files
    ln -sfn "$1" "$PROGRAMS/next"
    mv -T "$PROGRAMS/next" "$PROGRAMS/current"
    install -D -m 755 "$1/deploy/p300d" "$COMMAND"
    install -D -m 644 "$1/deploy/p300d.service" "$UNIT"
    install -D -m 644 "$1/deploy/70-p300d.rules" "$RULES"
    if udevadm control --reload 2>/dev/null; then
        udevadm trigger --subsystem-match=tty --subsystem-match=usb || true
    else
        say "udev is not running, so /dev/p300d-amplifier and /dev/p300d-panel will not appear."
    fi
    ! booted || systemctl daemon-reload
    systemctl --quiet enable p300d.service
    sync
}

keep_wheel() {
    [[ -n $wheel && ! $wheel -ef $PROGRAMS/brainflow/${wheel##*/} ]] || return 0
    rm -rf "$PROGRAMS/brainflow"
    install -D -m 644 -t "$PROGRAMS/brainflow" "$wheel"
}

remove_unused_releases() {
    local folder
    for folder in "$PROGRAMS"/releases/*; do
        [[ $folder -ef $PROGRAMS/current ]] || rm -rf "$folder"
    done
}

install_service() {
    local previous
    previous=$(readlink -e "$PROGRAMS/current" || true)
    trap remove_unused_releases EXIT
    install_packages "${PACKAGES[@]}"
    check_python
    make_user_and_folders
    build_release
    grant_board
    switch_to "$release"
    if booted && ! systemctl restart p300d.service; then
        journalctl --unit p300d.service --lines 20 --no-pager >&2 || true
        [[ -n $previous ]] || fail "the service did not start; see above."
        switch_to "$previous"
        systemctl restart p300d.service || fail "neither the new release nor the one before starts; see above."
        fail "the new release did not start, so the one before is running again."
    fi
    keep_wheel
    if booted; then say "the service is running."; else say "the service will start at the next boot."; fi
    say "the amplifier and the broker are set in $SETTINGS/p300d.toml. To try them: sudo p300d doctor"
    "$COMMAND" pair --app || say "for the link to the caregiver's app, fix that and run: sudo p300d pair"
}

uninstall_service() {
    if [[ -e $UNIT ]]; then
        systemctl --quiet disable p300d.service
        ! booted || systemctl stop p300d.service
    fi
    rm -rf "$UNIT" "$RULES" "$BOARD_UNIT" "$BOARD_RULES" "$COMMAND" "$PROGRAMS"
    rmdir "${BOARD_UNIT%/*}" 2>/dev/null || true
    ! booted || systemctl daemon-reload
    udevadm control --reload 2>/dev/null || true
    say "removed. Kept: $SETTINGS, $STATE and the user p300d, who owns the models and recordings."
}

parse "$@"
((EUID == 0)) || fail "run this with sudo."
command -v systemctl >/dev/null || fail "this computer has no systemd. Start p300d by hand: p300d run --config FILE"
exec 9>/run/p300d-install.lock
flock --nonblock 9 || fail "another installation is under way."
if [[ -n $uninstall ]]; then uninstall_service; else install_service; fi
