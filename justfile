# `cargo test --workspace` needs none of this. These are the checks that need more than Rust.

set shell := ["bash", "-euo", "pipefail", "-c"]

[private]
recipes:
    @just --list

# Format, lints, types and API docs (needs Node.js, Python, g++ and shellcheck)
lint: node-packages python-packages
    cargo fmt --all --check
    cargo clippy --workspace --all-targets --locked -- -D warnings
    # The binary shares its name with the library, so cargo leaves it out of the workspace's docs, and else remarks on that.
    RUSTDOCFLAGS="-D warnings" cargo doc --bin whilec --no-deps --locked --quiet
    RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --document-private-items --locked
    cargo fmt --manifest-path fuzz/Cargo.toml --check
    cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
    npx eslint .
    npx tsc --project crates/report/src/html
    shellcheck .ci/run tests/filters/*.sh
    target/python/bin/ruff check --no-cache samples
    target/python/bin/mypy --strict --cache-dir target/python/cache samples

# C and LLVM output against the interpreter (needs gcc, clang-19 and llvm-19)
native: (external "native")

# LaTeX and DOT output through their tools (needs pdflatex and Graphviz)
typesetting: (external "typesetting")

# The examples of docs/your-own-pass.md (needs Python)
own-pass: (external "own_pass")

# `whilec verify` on whilec's own passes, with generated programs and these files. Only an `unknown` may be left.
verify *paths="samples tests/pitfalls":
    #!/usr/bin/env bash
    set -euo pipefail
    against_the_grain=specialize,accumulate,promote,dse,vrp,iv,unswitch,unroll,lsr,tail,inline,sr,sink,licm,lcm,rotate,branch,coalesce,algebra,gvn,clean,const,fve,hoist,dce,cp,cse
    seed=0
    for passes in default full "$against_the_grain"; do
        status=0
        cargo run --quiet --locked -- verify --passes "$passes" --generate 600 --seed "$seed" {{ paths }} > target/verify.txt || status=$?
        grep --invert-match --extended-regexp ' (proved|unchanged)$' target/verify.txt
        ((status == 0 || status == 3))
        seed=$((seed + 600))
    done

# Input files of other WHILE tools, from a folder with a sources.tsv
real-files folder: (external "real_files" folder)

# Bril programs against their .out and .prof files, and the means of their steps
bril folder: (external "bril" folder)

[private]
external module $WHILEC_FOLDER="":
    cargo test --workspace --test cli external::{{ module }} -- --ignored --nocapture

# The playground as static files, with whilec as WebAssembly (needs rustup, or see docs/playground.md)
site folder="target/site":
    #!/usr/bin/env bash
    set -euo pipefail
    target=wasm32-unknown-unknown
    cargo run --locked -- site "{{ folder }}"
    # The stack is enough for the deepest nesting, and the memory has the cap that `whilec play` has.
    export RUSTFLAGS="-C link-arg=-zstack-size=16777216 -C link-arg=--max-memory=1073741824"
    build=(build --locked --profile web --package whilec-web --target "$target")
    if [[ -d $(rustc --print target-libdir --target "$target") ]] || rustup target add "$target"; then
        cargo "${build[@]}"
    elif [[ -x /usr/bin/rustc && -d $(/usr/bin/rustc --print sysroot)/lib/rustlib/src ]] && command -v wasm-ld-19; then
        RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 RUSTFLAGS+=" -C linker=wasm-ld-19" /usr/bin/cargo "${build[@]}" -Zbuild-std=std,panic_abort
    else
        echo "found no way to build for $target: see docs/playground.md" >&2
        exit 1
    fi
    cp "${CARGO_TARGET_DIR:-target}/$target/web/whilec_web.wasm" "{{ folder }}/whilec.wasm"

# The pages of --html, and the playground both ways, in two browsers (needs Node.js, Chromium, Firefox and what `site` does)
browser: node-packages site both-browsers

[parallel]
[private]
both-browsers: (one-browser "chromium") (one-browser "firefox")

[private]
one-browser $WHILEC_BROWSER:
    node --test --test-concurrency=1 --test-reporter=spec tests/browser/*.test.js | sed --unbuffered "s/^/$WHILEC_BROWSER: /"

[private]
node-packages:
    npm ci --no-audit --no-fund

[private]
python-packages:
    python3 -m venv target/python
    target/python/bin/pip install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0

# The public API against that of the last release (needs cargo-semver-checks, and the release in the git history)
api release="f34c833":
    #!/usr/bin/env bash
    set -euo pipefail
    # One description of each workspace is far quicker than the tool's own, which builds each crate anew.
    export CARGO_TARGET_DIR=$PWD/target/api RUSTC_BOOTSTRAP=1
    export RUSTDOCFLAGS="-Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow"
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    describe() {
        cargo doc --quiet --locked --no-deps --lib --workspace --exclude whilec-client --exclude whilec-web --manifest-path "$1/Cargo.toml"
        mkdir "$2"
        mv "$CARGO_TARGET_DIR"/doc/whilec*.json "$2"
    }
    git archive --prefix release/ "{{ release }}" | tar --extract --touch --directory "$scratch"
    describe "$scratch/release" "$scratch/old"
    describe . "$scratch/new"
    for old in "$scratch"/old/*.json; do
        cargo semver-checks --release-type minor --baseline-rustdoc "$old" --current-rustdoc "$scratch/new/${old##*/}"
    done

# Package every crate, install from the path and from git, and run both binaries elsewhere
install-check:
    #!/usr/bin/env bash
    set -euo pipefail
    repository=$PWD
    elsewhere=$(mktemp -d)
    trap 'rm -rf "$elsewhere"' EXIT
    rm -f target/package/*.crate
    cargo package --workspace --exclude whilec-web --locked --no-verify
    # To check the packages shows that no file is missing, and is far quicker than cargo's own way, which builds each twice.
    mkdir "$elsewhere/packages"
    patches=()
    for package in target/package/*.crate; do
        tar --extract --file "$package" --directory "$elsewhere/packages"
        folder=$(basename "$package" .crate)
        patches+=(--config "patch.crates-io.${folder%-*}.path='$elsewhere/packages/$folder'")
    done
    cargo check --manifest-path "$elsewhere"/packages/whilec-[0-9]*/Cargo.toml --target-dir target "${patches[@]}"
    cargo install --locked --root "$elsewhere/path" --path .
    cargo install --locked --profile quick --root "$elsewhere/git" --git "file://$repository" --rev "$(git rev-parse HEAD)" whilec
    cd "$elsewhere"
    for root in path git; do
        result=$(echo 'x := a + b; print x * (a + b)' | "$root/bin/whilec" --passes cse,cp,dce --html page.html -)
        test "$result" = $'u := a + b;\nprint u * u'
    done

# How often the prover answers, as in docs/verification.md
prover-rates *options:
    cargo bench --bench prover_rates -- {{ options }}

# Whole processes against opt and the last release, as in docs/performance.md (needs llvm-19, GNU time and Bril's benchmarks)
bench group="" folder=(env("WHILEC_CASES", "../shared/cases") / "bril") release="f34c833":
    #!/usr/bin/env bash
    set -euo pipefail
    export WHILEC_FOLDER="{{ folder }}" WHILEC_RELEASE="$PWD/target/{{ release }}/bin/whilec"
    if [[ release == *"{{ group }}"* && ! -x $WHILEC_RELEASE ]]; then
        cargo install --locked --root "target/{{ release }}" --git "file://$PWD" --rev "{{ release }}" whilec
    fi
    cargo bench --bench against_opt -- {{ group }}

# The parser, each pass and the printer
bench-stages:
    cargo bench --bench stages

# How each pass scales on the programs that are hardest for it
bench-worst-cases:
    cargo bench --bench worst_cases

# Parse, print, parse and optimize on mutated files (needs cargo-fuzz)
fuzz seconds="600":
    mkdir -p fuzz/corpus/round_trip
    cargo fuzz run --sanitizer none round_trip fuzz/corpus/round_trip samples tests/cases tests/pitfalls -- -max_total_time={{ seconds }} -max_len=600 -timeout=10
