# The .tar.gz, the .deb and the wheel. All hold one static executable.

package_linux() {
    need build-essential perl python3 python3-venv
    local target=x86_64-unknown-linux-gnu
    # Only the last step may be static. In RUSTFLAGS, the flag would also make OpenSSL drop its thread support.
    # Packed relocations spare reading a megabyte at each start.
    without_builder_paths cargo rustc --profile release-lto --locked --target-dir "$work/linux" --bin ssoscope \
        -- -C target-feature=+crt-static -C link-arg=-Wl,-z,pack-relative-relocs
    local program=$work/ssoscope
    cp "$work/linux/release-lto/ssoscope" "$program"
    refuse_builder_paths "$program"
    ! readelf --dynamic "$program" | grep NEEDED || fail "the executable needs a shared library"

    local tools=$work/tools/bin
    [ -x "$tools/pip" ] || python3 -m venv "$work/tools"
    "$tools/pip" install -q --disable-pip-version-check wheel pipx uv

    local name=ssoscope-$version-linux-x86_64
    local tree=$scratch/$name
    lay_out_tree
    rm -f "$dist"/ssoscope*linux*
    make_tarball
    make_deb
    make_wheel
}

# As under /usr or ~/.local.
lay_out_tree() {
    install -D "$program" "$tree/bin/ssoscope"
    share() { install -D -m 644 /dev/stdin "$tree/share/$1"; }
    "$program" man | gzip -9n | share man/man1/ssoscope.1.gz
    "$program" completions bash | share bash-completion/completions/ssoscope
    "$program" completions zsh | share zsh/site-functions/_ssoscope
    "$program" completions fish | share fish/vendor_completions.d/ssoscope.fish
    add_documents "$tree/share/doc/ssoscope" $target "GNU C Library=/usr/share/doc/libc6/copyright" \
        "GNU C Library=/usr/share/common-licenses/LGPL-2.1" "GCC runtime=/usr/share/doc/libgcc-s1/copyright"
}

make_tarball() {
    tar -czf "$dist/$name.tar.gz" --owner=0 --group=0 --sort=name -C "$scratch" "$name"

    mkdir "$scratch/local"
    tar -xzf "$dist/$name.tar.gz" --strip-components=1 -C "$scratch/local"
    try_package "$scratch/local/bin/ssoscope"
}

make_deb() {
    local folder=$scratch/deb deb=$dist/ssoscope_${version}_linux_amd64.deb
    mkdir -p "$folder/DEBIAN"
    cp -r "$tree" "$folder/usr"
    mv "$folder"/usr/share/zsh/{site-functions,vendor-completions}
    cp LICENSE "$folder/usr/share/doc/ssoscope/copyright"
    cat >"$folder/DEBIAN/control" <<END
Package: ssoscope
Version: $version
Architecture: amd64
Maintainer: The ssoscope project
Installed-Size: $(du -sk "$folder/usr" | cut -f 1)
Section: utils
Priority: optional
Description: $(manifest description)
END
    dpkg-deb --root-owner-group -Zgzip --build "$folder" "$deb"

    # Into an empty root, which leaves this system alone and shows that it depends on nothing.
    mkdir -p "$scratch/root/var/lib/dpkg"
    dpkg --root="$scratch/root" --log=/dev/null --force-not-root --force-bad-path --install "$deb"
    try_package "$scratch/root/usr/bin/ssoscope"
}

make_wheel() {
    local folder=$scratch/wheel
    local about=$folder/ssoscope-$version.dist-info
    install -D "$program" "$folder/ssoscope-$version.data/scripts/ssoscope"
    install -D -m 644 -t "$about/licenses" "$tree"/share/doc/ssoscope/{LICENSE,THIRD-PARTY-LICENSES.txt}
    cat >"$about/METADATA" <<END
Metadata-Version: 2.4
Name: ssoscope
Version: $version
Summary: $(manifest description)
License-File: LICENSE
License-File: THIRD-PARTY-LICENSES.txt
END
    cat >"$about/WHEEL" <<END
Wheel-Version: 1.0
Generator: wheel
Root-Is-Purelib: false
Tag: py3-none-manylinux_2_17_x86_64
Tag: py3-none-musllinux_1_1_x86_64
END
    "$tools/wheel" pack --dest-dir "$dist" "$folder"

    local wheel=("$dist"/ssoscope-*linux*.whl)
    PIPX_HOME=$scratch/pipx PIPX_BIN_DIR=$scratch/pipx/bin PIPX_MAN_DIR=$scratch/pipx/man \
        "$tools/pipx" install --quiet "${wheel[0]}"
    try_package "$scratch/pipx/bin/ssoscope"
    UV_TOOL_DIR=$scratch/uv UV_TOOL_BIN_DIR=$scratch/uv-bin \
        "$tools/uv" tool install --quiet --offline --no-cache --python "$tools/python" "${wheel[0]}"
    try_main_job "$scratch/uv-bin/ssoscope"
}
