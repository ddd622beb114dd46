# No package: without Apple's SDK nothing can be linked, but the code for macOS can be type-checked.

package_macos() {
    need build-essential libssl-dev
    local target=aarch64-apple-darwin
    # openssl-sys only reads OpenSSL's headers here, so this machine's compiler and headers will do.
    CRATE_CC_NO_DEFAULTS=1 CC_aarch64_apple_darwin=gcc SDKROOT=/ OPENSSL_INCLUDE_DIR=/usr/include \
        OPENSSL_LIB_DIR=/usr/lib/x86_64-linux-gnu OPENSSL_STATIC=1 \
        cross check --locked --no-default-features --target-dir "$work/macos"
    echo "type-checks: $target"
}
