# shellcheck shell=bash
# Sourced by the other scripts: the Debian packages that each job needs, and how to build.
# Nothing here reads standard input or writes to standard output; those belong to crop.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
build=$(realpath -m "${CROP_BUILD_DIR:-$root/build}")
# For results that are keyed on content, which all checkouts share.
export CROP_CACHE_DIR=${CROP_CACHE_DIR:-${XDG_CACHE_HOME:-${HOME:-$build}/.cache}/crop}

# The Python package is built and tested with what PyPI has, as its users will have it.
venv=$build/venv

# Sets `packages` to what the named jobs need.
list_packages() {
  local job
  packages=()
  for job in "$@"; do
    case $job in
      build)
        # If ccache came only with the tests, they would compile all of crop again.
        packages+=(g++ cmake ninja-build ccache pkg-config libcli11-dev libspdlog-dev libfmt-dev
          libhwy-dev libxxhash-dev libfast-float-dev libutf8proc-dev zlib1g-dev libzstd-dev
          liblzma-dev libbz2-dev libexpat1-dev libsimdjson-dev libuchardet-dev libabsl-dev
          libxlsxwriter-dev tzdata)
        ;;
      test)
        packages+=(mold libgtest-dev libgmock-dev libbenchmark-dev libopenmpi-dev openmpi-bin)
        ;;
      python)
        packages+=(python3-dev python3-venv)
        ;;
      end-to-end)
        packages+=(python3-pytest python3-pytest-timeout python3-pytest-xdist python3-scipy chromium
          python3-openpyxl zstd xz-utils bzip2 dpkg-dev file groff-base iproute2 zsh)
        ;;
      cluster)
        packages+=(openjdk-17-jre-headless)
        ;;
      lint)
        packages+=(git clang-format clang-tidy shellcheck flake8 mypy libgraphblas-dev)
        ;;
      sanitize)
        packages+=(clang libclang-rt-dev llvm)
        ;;
      benchmark)
        packages+=(libgraphblas-dev python3-scipy python3-matplotlib python3-venv)
        ;;
    esac
  done
}

say() { echo "${0##*/}: $*" >&2; }

has() { command -v "$1" >/dev/null; }

# Installs what is missing for the named jobs. Where it cannot, it goes on, as the libraries may
# have come another way, and a failed build names the packages.
install_packages() {
  list_packages "$@"
  (($# > 0)) && has apt-get && has dpkg-query || return 0
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status}:${Package} ' "${packages[@]}" 2>/dev/null) || true
  for package in "${packages[@]}"; do
    [[ " $installed" == *" installed:$package "* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! has sudo; then
      say "cannot install without sudo; as root, run: apt-get install ${missing[*]}"
      return 0
    fi
    as_root=(sudo)
  fi
  say "installing ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
    apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
  # apt waits for another installation, but not for another update.
  if has flock; then apt=(flock --close "$root/scripts/setup.sh" "${apt[@]}"); fi
  "${apt[@]}" update || say "cannot update the package lists; trying those at hand"
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" ||
    say "cannot install ${missing[*]}; trying without"
}

# Installs the named packages in $venv, unless an earlier call has.
install_from_pypi() {
  local stamp
  stamp=$venv/installed-$(cksum <<<"$*" | cut -d ' ' -f 1)
  [[ -f $stamp ]] && return
  say "installing $* from PyPI"
  [[ -x $venv/bin/pip ]] || /usr/bin/python3 -m venv "$venv" || return
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
    --prefer-binary "$@" && touch "$stamp"
}

# Makes $build a release build with the given NAME=VALUE settings, unless it is one already.
configure() {
  local setting options=() is_current=true
  [[ -f $build/build.ninja || -f $build/Makefile ]] || is_current=false
  for setting in CMAKE_BUILD_TYPE=Release "$@"; do
    options+=("-D$setting")
    grep -qsx "${setting%%=*}:[A-Z]*=${setting#*=}" "$build/CMakeCache.txt" || is_current=false
  done
  if [[ " $* " == *" CROP_PYTHON=ON "* ]]; then
    install_from_pypi nanobind
    options+=("-DPython_EXECUTABLE=$venv/bin/python")
  fi
  $is_current && return
  if [[ ! -f $build/CMakeCache.txt ]] && has ninja; then options+=(-G Ninja); fi
  if ! cmake -S "$root" -B "$build" --log-level=WARNING "${options[@]}"; then
    rm -f "$build/build.ninja" "$build/Makefile" # so that the next call tries again
    say "cannot configure. Install these Debian packages, or their equivalents: ${packages[*]}"
    return 1
  fi
}

# Builds the named targets, in silence if they are up to date.
compile() {
  if [[ -f $build/build.ninja && $(ninja -C "$build" -n "$@") == *"no work to do"* ]]; then
    return
  fi
  cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "$@"
}

# set_up "JOBS" "SETTINGS" [TARGET...] installs, configures and builds. The lock lets two scripts
# share a pipeline.
set_up() {
  local jobs settings
  read -ra jobs <<<"$1"
  read -ra settings <<<"$2"
  shift 2
  mkdir -p "$build"
  {
    if has flock; then flock 9; fi
    install_packages "${jobs[@]}"
    configure "${settings[@]}"
    if (($# > 0)); then compile "$@"; fi
  } 9>"$build/.setup.lock" </dev/null >&2
}

# set_up_sanitizer address|thread TARGET... does the same in a folder of its own under $build.
set_up_sanitizer() {
  build=$build/$1
  CC=clang CXX=clang++ set_up "build test end-to-end sanitize" "CROP_TESTS=ON CROP_SANITIZE=$1" "${@:2}"
}

# The parts that have unit tests.
tested_parts() { sed -n 's/^crop_test(\([a-z_]*\).*/\1/p' "$root"/tests/*/CMakeLists.txt; }

# Runs the unit tests of the named parts, with no signal that the caller had ignored or blocked.
run_ctest() {
  env --default-signal=ALRM,CHLD,INT,TERM,USR1 \
    ctest --test-dir "$build" -R "^($(IFS='|' && echo "$*"))-[0-9]+\$" --output-on-failure \
    --no-tests=error --parallel "$(nproc)"
}
