//! Sets `cfg(quick_build)` for debug builds and tests, in which build time counts for more than speed.

#[expect(clippy::disallowed_methods, reason = "a build script runs on the host")]
fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(quick_build)");
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "debug") {
        println!("cargo::rustc-cfg=quick_build");
    }
}
