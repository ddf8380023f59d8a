"""What is installed and packaged, used from outside the checkout."""
import os
import pty
import re
import select
import shutil
import subprocess

import pytest

from harness import BUILD, CAFE, PATIENCE, ROOT, Crop, rows

COMMANDS = ["pairs", "multiply", "stats", "merge", "query", "peek"]
HAS_MPI = (BUILD / "crop-mpi").exists()


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=5 * PATIENCE, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"no {program}")


def setting(name):
    return re.search(f"^{name}:.*?=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.M)[1]


def options_of(crop, command):
    return set(re.findall(r"^  (?:-\w, ?)? *(--[\w-]+)", crop.run(command, "--help").stdout, re.M))


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    need("dpkg-deb", "dpkg-shlibdeps", "file")
    folder = tmp_path_factory.mktemp("packages")
    run("cpack", "-B", folder, cwd=BUILD)
    return {path.name.split("_")[0]: path for path in folder.glob("*.deb")}


def test_the_package_runs_the_main_job(packages, crop, tmp_path):
    run("dpkg-deb", "--extract", packages["crop"], tmp_path)
    baskets = crop.write("cafe.txt", CAFE.read_bytes())
    report = Crop([tmp_path / "usr/bin/crop"], tmp_path).json(baskets)
    assert report["exact"] and len(report["pairs"]) > 10
    assert report == crop.json(baskets)
    for path in ["man/man1/crop.1.gz", "bash-completion/completions/crop",
                 "doc/crop/docs/install.md", "zsh/vendor-completions/_crop"]:
        assert (tmp_path / "usr/share" / path).is_file()


def test_only_the_mpi_package_needs_mpi(packages):
    depends = {name: run("dpkg-deb", "--field", path, "Depends").stdout
               for name, path in packages.items()}
    assert set(depends) == {"crop", "libcrop1", "libcrop-dev", *["crop-mpi"] * HAS_MPI}
    assert "libc6" in depends["crop"] and "libstdc++6" in depends["libcrop1"]
    assert all(name in depends["crop"] for name in ("libsimdjson", "libxlsxwriter"))
    assert depends["libcrop-dev"].startswith("libcrop1 (= ")
    for name, needed in depends.items():
        assert ("mpi" in needed) == (name == "crop-mpi") and "-dev" not in needed


def test_one_header_and_its_symbols_are_all_that_is_public(prefix):
    assert [path.name for path in (prefix / "include").rglob("*.*")] == ["crop.hpp"]
    symbols = run("nm", "--dynamic", "--defined-only", "--demangle", "--just-symbols",
                  next(prefix.rglob("libcrop.so"))).stdout.splitlines()
    assert len(symbols) > 10
    for symbol in symbols:
        assert re.match(r"crop::(Sketch::[^:]*|Result::\w+|mine)(\[abi:\w+\])?\("
                        r"|.* for crop::(Usage)?Error$", symbol), symbol


def test_the_manuals_example_builds_against_the_installed_library(prefix, crop, tmp_path):
    page = (ROOT / "docs" / "library.md").read_text()
    crop.write("top_pair.cpp", re.search(r"```cpp\n(.*?)```", page, re.S)[1])
    crop.write("CMakeLists.txt", re.search(r"```cmake\n(.*?)```", page, re.S)[1])
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCMAKE_CXX_COMPILER={setting('CMAKE_CXX_COMPILER')}", "-DCMAKE_CXX_STANDARD=17",
        f"-DCMAKE_CXX_FLAGS={setting('CMAKE_CXX_FLAGS')} -Wall -Wextra -Wpedantic -Werror")
    run("cmake", "--build", tmp_path / "build")
    shutil.copy(ROOT / "data" / "shop.csv", tmp_path)
    assert run(tmp_path / "build" / "top_pair", cwd=tmp_path).stdout == (
        "bread butter 2\nGift box, Greeting card: 24.6154\n")
    assert rows(crop.json("merge", "shop.crop", "-k", 1)) == [("bread", "butter", 2, 2)]


@pytest.mark.slow
def test_a_build_needs_no_static_runtime(crop, tmp_path):
    need("ninja")
    compiler = crop.write("c++", f"""#!/bin/sh
        case " $* " in *" -static-libstdc++ "*) echo cannot find -lstdc++ >&2; exit 1; esac
        exec {setting('CMAKE_CXX_COMPILER')} "$@"
        """)
    compiler.chmod(0o755)
    run("cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja",
        f"-DCMAKE_CXX_COMPILER={compiler}", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON")
    link = run("ninja", "-C", tmp_path / "build", "-t", "commands", "-s", "crop").stdout
    assert "-o crop " in link and "-static-libstdc++" not in link


@pytest.mark.slow
def test_a_build_names_all_the_libraries_that_it_lacks(tmp_path):
    folder = setting("CROP_HEADERS_libsimdjson-dev")
    done = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path, f"-DCMAKE_IGNORE_PATH={folder}"],
                          capture_output=True, text=True)
    assert done.returncode == 1
    [line] = re.findall(r".*apt-get update && .*apt-get install .*", done.stderr)
    assert {"libfast-float-dev", "libsimdjson-dev", "libxlsxwriter-dev"} <= set(line.split())


@pytest.mark.slow
def test_a_build_names_a_missing_compiler_whatever_cxx_says(tmp_path):
    done = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja",
         f"-DCMAKE_MAKE_PROGRAM={setting('CMAKE_MAKE_PROGRAM')}",
         f"-DCMAKE_FIND_ROOT_PATH={tmp_path}", "-DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=ONLY"],
        env={**os.environ, "CXX": "absent-g++ -pthread"}, capture_output=True, text=True)
    assert done.returncode == 1 and "apt-get install g++" in done.stderr


def test_the_man_page_renders_cleanly_and_names_every_option(prefix, crop):
    need("groff")
    for device in ("utf8", "ascii"):
        done = run("groff", "-k", "-man", "-ww", f"-T{device}", "-P-cbou",
                   prefix / "share/man/man1/crop.1")
        assert done.stderr == "" and "@" not in done.stdout
    sections = dict(re.findall(r"^CROP (\w+)\n(.*?)(?=^\S)", done.stdout, re.M | re.S))
    for command in COMMANDS:
        options = options_of(crop, command)
        assert len(options) > 1, "the help was not understood"
        assert options <= set(re.findall(r"--[\w-]+", sections[command.upper()]))


class Shell:
    """An interactive shell on a terminal, in which crop only repeats its arguments."""

    def __init__(self, command, setup, folder):
        self.terminal, theirs = pty.openpty()
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *command], stdin=theirs, stdout=theirs, stderr=theirs, cwd=folder,
            env={"PATH": os.environ["PATH"], "HOME": folder, "TERM": "dumb", "LANG": "C.UTF-8"})
        os.close(theirs)
        self.type(setup + r"""; crop() { printf '\074%s\076' "$@" end; }; crop""")

    def type(self, keys):
        """Returns the arguments that the line came to have, and all that was shown."""
        os.write(self.terminal, keys.encode() + b"\n")
        shown = b""
        while b"<end>" not in shown:
            assert select.select([self.terminal], [], [], PATIENCE)[0], shown
            shown += os.read(self.terminal, 4096)
        return re.findall(r"<(.*?)>", shown.decode())[:-1], shown.decode()

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.terminal)


@pytest.fixture(params=["bash", "zsh"])
def shell(request, prefix, tmp_path):
    need(request.param)
    share = prefix / "share"
    command, setup = {
        "bash": (["bash", "--norc", "-i"],
                 f"source {share}/bash-completion/completions/crop; "
                 "bind 'set show-all-if-ambiguous on'; bind 'set page-completions off'"),
        "zsh": (["zsh", "-f", "-i"],
                f"fpath=({share}/zsh/site-functions $fpath); autoload compinit; compinit -u -D; "
                "LISTMAX=1000; unsetopt list_ambiguous")}[request.param]
    started = Shell(command, setup, tmp_path)
    yield started
    started.close()


def test_completions(shell, crop):
    crop.write("week one.dat", "")
    for typed, meant in [
            ("mul", ["multiply"]), ("wee", ["week one.dat"]),
            ("--min-s\t1", ["--min-support", "1"]),
            ("--format js", ["--format", "json"]), ("--format=js", ["--format=json"]),
            ("--rank-by ja", ["--rank-by", "jaccard"]), ("-q -o wee", ["-q", "-o", "week one.dat"]),
            ("multiply --format m", ["multiply", "--format", "mtx"]), ("-k wee", ["-k", "wee"]),
            ("merge wee", ["merge", "week one.dat"]), ("--every T", ["--every", "T"]),
            ("query --cla", ["query", "--cla"])]:
        arguments, shown = shell.type("crop " + typed + "\t" * ("\t" not in typed))
        assert " ".join(arguments).replace("=", " ") == " ".join(meant).replace("=", " "), shown
        assert "week" not in arguments, shown
    for command in COMMANDS:
        _, shown = shell.type(f"crop {command} --\t")
        assert options_of(crop, command) <= set(re.findall(r"--[\w-]+", shown))
