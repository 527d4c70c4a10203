# shellcheck shell=bash
# Sourced by the test scripts.

# Installs the Debian packages named, if any.
install_packages() {
    (($#)) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "the tests need $*: install them and run this again" >&2
        exit 1
    fi
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    "${apt[@]}" update -qq
    "${apt[@]}" install -y -qq --no-install-recommends "$@"
}
